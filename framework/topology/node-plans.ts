import { DEFAULTS } from '../../config/defaults.js';
import type { WireProfile } from '../../config/wire-profiles.js';
import { groupBy } from '../containers/group-by.js';
import { directoryOf } from './directory.js';
import type { Draft } from './draft.js';
import type { Connection, Instance, NodePlan, SharedTime, Timeouts } from './model.js';
import { runLevelOf, startOrder } from './start-order.js';

function withDefaults(timeouts: Partial<Timeouts>): Timeouts {
  return {
    startMs: timeouts.startMs ?? DEFAULTS.startTimeoutMs,
    stopMs: timeouts.stopMs ?? DEFAULTS.stopTimeoutMs,
    parametersMs: timeouts.parametersMs ?? DEFAULTS.parametersTimeoutMs,
    hangMs: timeouts.hangMs,
  };
}

/** One plan for each node. `connections` lead from sender to receiver, and `split` are the same by way of the hubs. */
export function planNodes(
  draft: Draft,
  wire: WireProfile,
  instances: readonly Instance[],
  connections: readonly Connection[],
  split: readonly Connection[],
  sharedTimeOf: (node: string) => SharedTime,
): NodePlan[] {
  const instancesByNode = groupBy(startOrder(instances, split), ({ node }) => node);
  const connectionsByNode = groupBy(split, ({ from }) => from.instance.node);
  const directory = directoryOf(draft.name, instances, connections, wire);

  // Nodes take the order that their applications would start in within one process. Relays come first.
  const applications = startOrder(instances, connections).filter((instance) => runLevelOf(instance) >= 0);
  const order = [...new Set(applications.map(({ node }) => node))];
  return [...instancesByNode]
    .sort(([a], [b]) => order.indexOf(a) - order.indexOf(b))
    .map(([name, ownInstances]) => ({
      name,
      wire,
      timeouts: withDefaults(draft.timeouts),
      directory,
      sharedTime: sharedTimeOf(name),
      instances: ownInstances,
      connections: connectionsByNode.get(name) ?? [],
    }));
}
