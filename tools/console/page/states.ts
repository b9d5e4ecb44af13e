import type { Description, Update } from '../protocol.js';
import { byId, element, setText } from './dom.js';

const COLOURS: Readonly<Record<string, string>> = {
  running: 'green',
  up: 'green',
  down: 'red',
  silent: 'red',
  starting: 'yellow',
};

/** The nodes and links in the header. Given no update, their state is unknown. */
export function statesPanel({ nodes, links }: Description): (update?: Update) => void {
  const labels = [...nodes, ...links.map(({ between, kind }) => `${between.join(' ↔ ')} (${kind})`)];
  const shown = labels.map((label) => {
    const state = element('strong');
    byId('states').append(element('li', {}, `${label} `, state));
    return state;
  });
  return (update) => {
    const states = [...(update?.nodes.map(([, state]) => state) ?? []), ...(update?.links ?? [])];
    shown.forEach((node, index) => setText(node, states[index] ?? 'unknown', COLOURS[states[index] ?? ''] ?? 'muted'));
  };
}
