import { LIMITS } from '../../../config/limits.js';
import type { PeerChange } from '../../component/peers.js';
import { betweenHandlers } from '../inlets.js';
import type { Shell } from '../shell.js';

type State = PeerChange['state'];

/** Beyond this many changes of one node that are still untold, only a restart and the latest are kept. */
const MAX_UNTOLD = 8;

function condensed(states: readonly State[]): State[] {
  const latest = states.at(-1)!;
  return latest !== 'restarted' && states.includes('restarted') ? ['restarted', latest] : [latest];
}

/** Gives a function that calls a component's `peerChanged`, through its queue if it has one. It always has room. */
export function peerNotices(shell: Shell, hook: (change: PeerChange) => unknown): (change: PeerChange) => void {
  const untold = new Map<string, State[]>();
  const tellNext = betweenHandlers(shell, 'peerChanged', LIMITS.nodes, (node: string) => {
    const states = untold.get(node)!;
    const state = states.shift()!;
    if (states.length > 0) tellNext(node);
    else untold.delete(node);
    return hook({ node, state });
  });

  return ({ node, state }) => {
    const earlier = untold.get(node);
    const states = [...(earlier ?? []), state];
    untold.set(node, states.length > MAX_UNTOLD ? condensed(states) : states);
    if (!earlier) tellNext(node);
  };
}
