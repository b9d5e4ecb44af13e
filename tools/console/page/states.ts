import type { Description, Update } from '../protocol.js';
import { byId, element, naturally, setText } from './dom.js';

export const STATE_COLOURS: Readonly<Record<string, string>> = {
  running: 'green',
  up: 'green',
  down: 'red',
  silent: 'red',
  starting: 'yellow',
};

/** The nodes and links in the header. Given no update, their state is unknown. */
export function statesPanel({ nodes, links, groundLink }: Description): (update?: Update) => void {
  const chip = (label: string): HTMLElement => {
    const state = element('strong');
    byId('states').append(element('li', {}, `${label} `, state));
    return state;
  };
  const show = (shown: HTMLElement, state = 'unknown'): void => setText(shown, state, STATE_COLOURS[state] ?? 'muted');
  if (groundLink !== undefined) {
    const linkChip = chip(`Ground link (${groundLink})`);
    return (update) => show(linkChip, update && (update.nodes[0]![1] === 'running' ? 'up' : 'down'));
  }

  const nodeChips = nodes.toSorted(naturally).map((node) => ({ node, chip: chip(node) }));
  const linkChips = links.map(({ between, kind }) => chip(`${between.join(' ↔ ')} (${kind})`));
  return (update) => {
    const states = new Map(update?.nodes);
    for (const { node, chip } of nodeChips) show(chip, states.get(node));
    for (const [index, chip] of linkChips.entries()) show(chip, update?.links[index]);
  };
}
