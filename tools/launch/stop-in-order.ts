import { LEVELS } from '../../framework/topology/start-order.js';
import type { NodeHandle } from './node-handle.js';

type Stoppable = Pick<NodeHandle, 'stopDownTo' | 'stop'>;

/**
 * Stops nodes much as one process stops its instances, with the links last. `nodes` are in their topology's
 * order, in which callers come later, so what those still send finds its receiver running.
 */
export async function stopInOrder(nodes: readonly Stoppable[]): Promise<void> {
  await Promise.all(nodes.map((node) => node.stopDownTo(LEVELS.sources)));
  for (const node of nodes.toReversed()) await node.stopDownTo(LEVELS.applications);
  await Promise.all(nodes.map((node) => node.stopDownTo(LEVELS.reporting)));
  await Promise.all(nodes.map((node) => node.stop()));
}
