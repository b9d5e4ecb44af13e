import type { Description, Line, Update } from '../protocol.js';
import { byId, cell, clockTime, element, inputById, naturally } from './dom.js';

const KEPT = 5000;
const SHOWN = 500;

/** The rank for the filter, and the colour. Log lines have the small names. */
const SEVERITIES: Readonly<Record<string, readonly [number, string]>> = {
  DIAGNOSTIC: [0, 'muted'],
  debug: [0, 'muted'],
  ACTIVITY_LO: [1, 'accent'],
  info: [1, 'accent'],
  ACTIVITY_HI: [2, 'green'],
  COMMAND: [2, 'violet'],
  WARNING_LO: [3, 'yellow'],
  warn: [3, 'yellow'],
  WARNING_HI: [4, 'orange'],
  error: [4, 'orange'],
  FATAL: [5, 'red'],
  critical: [5, 'red'],
};

export const colourOfSeverity = (severity: string): string => SEVERITIES[severity]![1];

/** No filter hides a line that says that others are missing. */
const isAboutTheView = ({ name }: Line): boolean => name === 'console' || name === 'recording';

function rowOf({ time, node, severity, name, text }: Line): HTMLElement {
  const label = cell(severity, `code ${colourOfSeverity(severity)}`);
  return element(
    'tr',
    {},
    cell(clockTime(time), 'code muted'),
    cell(node, 'node'),
    label,
    cell(name, 'event'),
    cell(text, 'wide'),
  );
}

export function eventsPanel({ nodes, instances, recording }: Description): (update: Update) => void {
  const table = byId('lines');
  const pause = byId('pause');
  const severity = inputById('severity');
  const node = inputById('event-node');
  const search = inputById('event-filter');
  let kept: Line[] = [];
  /** What was kept when it was paused. */
  let frozen: Line[] | undefined;
  node.append(...nodes.toSorted(naturally).map((value) => element('option', { value }, value)));
  // A recording is paused as a whole.
  pause.hidden = recording !== undefined;
  byId('events').classList.toggle('one-source', nodes.length === 1 && instances.length === 0);

  const passes = (line: Line): boolean =>
    isAboutTheView(line) ||
    (SEVERITIES[line.severity]![0] >= Number(severity.value) &&
      (node.value || line.node) === line.node &&
      `${line.name} ${line.text}`.toLowerCase().includes(search.value.toLowerCase()));

  function add(lines: readonly Line[]): void {
    table.prepend(...lines.filter(passes).slice(-SHOWN).toReversed().map(rowOf));
    while (table.childElementCount > SHOWN) table.lastElementChild!.remove();
  }

  function redraw(): void {
    table.replaceChildren();
    add(frozen ?? kept);
  }

  for (const control of [severity, node, search]) control.addEventListener('input', redraw);
  pause.addEventListener('click', () => {
    frozen = frozen ? undefined : kept;
    pause.ariaPressed = String(frozen !== undefined);
    redraw();
  });

  return (update) => {
    const lines = update.lines.toSorted((a, b) => a.time - b.time);
    if (update.replacesLines) {
      kept = [];
      redraw();
    }
    kept = kept.concat(lines).slice(-KEPT);
    if (!frozen) add(lines);
  };
}
