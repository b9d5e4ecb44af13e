import type { Instance, NodePlan } from '../../framework/topology/model.js';

/**
 * The instances whose channels a run prints without `--telemetry`: those that send them nowhere, and are no part of a
 * link.
 */
export function printedInstances({ instances, connections }: NodePlan): Instance[] {
  const senders = new Set(connections.filter(({ from }) => from.port.name === '$tlm').map(({ from }) => from.instance));
  return instances.filter((instance) => !instance.generated && !senders.has(instance));
}
