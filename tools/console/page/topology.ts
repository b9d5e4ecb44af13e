import type { Description, Drawing, Load, Update } from '../protocol.js';
import { byId, cell, compact, element, inputById, setText } from './dom.js';

declare const Viz: typeof import('@viz-js/viz');

const perSecond = (rate: number): string => `${compact.format(rate)}/s`;

function loadText(load: Load | undefined, hasQueue: boolean): string {
  if (!load) return 'no data';
  if (load.dropped > 0) return `${hasQueue ? `queue ${load.queued}, ` : ''}${compact.format(load.dropped)} dropped`;
  return hasQueue ? `queue ${load.queued}, peak ${load.peak}` : '0 dropped';
}

/** The nodes that `from` reaches over links that are not down. */
function reachable(from: string, links: Description['links'], states: Update['links']): Set<string> {
  const reached = new Set([from]);
  for (const node of reached)
    for (const [index, { between }] of links.entries())
      if (states[index] !== 'down' && between.includes(node)) between.forEach((end) => reached.add(end));
  return reached;
}

export async function topologyPanel({ instances, links, drawings }: Description): Promise<(update: Update) => void> {
  const viz = await Viz.instance();
  const graph = byId('graph');
  const asTable = inputById('as-table');
  const zoom = inputById('zoom');
  const loadCells = instances.map(({ name, type, node }) => {
    const cells = [0, 1, 2].map(() => cell('', 'number'));
    byId('instances').append(element('tr', {}, cell(name), cell(type, 'muted'), cell(node), ...cells));
    return cells;
  });
  let drawing: Drawing;
  let rateCells: (readonly [output: string, cell: HTMLElement])[];
  let latest: Update | undefined;

  function arrange(): void {
    if (drawing.dot === undefined) asTable.checked = true;
    asTable.disabled = drawing.dot === undefined;
    graph.hidden = asTable.checked;
    zoom.disabled = asTable.checked;
    byId('wiring').hidden = !asTable.checked;
    const size = `${100 * zoom.valueAsNumber}%`;
    Object.assign(graph.querySelector('svg')?.style ?? {}, { width: size, height: size });
  }

  function draw(): void {
    drawing = inputById('patterns').checked ? drawings.patterns : drawings.plain;
    graph.replaceChildren(
      ...(drawing.dot === undefined
        ? []
        : [viz.renderSVGElement(drawing.dot, { graphAttributes: { bgcolor: 'transparent' } })]),
    );
    for (const unwanted of graph.querySelectorAll(':not(.edge) > title, .graph > polygon')) unwanted.remove();
    byId('connections').replaceChildren();
    rateCells = drawing.arrows.flatMap(({ id, connections }) => {
      const tip = graph.querySelector(`#${id} title`);
      if (tip) setText(tip, connections.map(({ from, to }) => `${from} → ${to}`).join('\n'));
      return connections.map(({ from, to }) => {
        const rate = cell('', 'number');
        byId('connections').append(element('tr', {}, cell(from), cell(to), rate));
        return [from, rate] as const;
      });
    });
    arrange();
    if (latest) show(latest);
  }

  function label(id: string, text: string, classes: Readonly<Record<string, boolean>>): void {
    const group = document.getElementById(id);
    if (!group) return;
    setText(group.querySelector('text:last-of-type')!, text);
    for (const [name, on] of Object.entries(classes)) group.classList.toggle(name, on);
  }

  function show(update: Update): void {
    latest = update;
    const rates = new Map(update.rates);
    const loads = new Map(update.loads);
    instances.forEach(({ name, box, hasQueue }, index) => {
      const load = loads.get(name);
      const dropping = (load?.dropped ?? 0) > 0;
      label(box, loadText(load, hasQueue), { dropping, stale: !load });
      [hasQueue ? load?.queued : undefined, hasQueue ? load?.peak : undefined, load?.dropped].forEach(
        (figure, column) =>
          setText(
            loadCells[index]![column]!,
            String(figure ?? '–'),
            column === 2 && dropping ? 'number red' : 'number',
          ),
      );
    });
    for (const { id, connections, nodes } of drawing.arrows) {
      const rate = connections.reduce((sum, { from }) => sum + (rates.get(from) ?? 0), 0);
      const cut = nodes[0] !== nodes[1] && !reachable(nodes[0], links, update.links).has(nodes[1]);
      label(id, cut ? 'link down' : perSecond(rate), { cut, busy: rate > 0 });
    }
    for (const [output, node] of rateCells) setText(node, perSecond(rates.get(output) ?? 0));
  }

  byId('patterns').addEventListener('change', draw);
  for (const control of [asTable, zoom]) control.addEventListener('input', arrange);
  draw();
  return show;
}
