import { Faults } from '../../../framework/topology/fault.js';
import type { NodePlan, Topology } from '../../../framework/topology/model.js';

/** The named node, or the only one. `option` is how the user names one. Throws a TopologyError. */
export function chooseNode({ nodes }: Topology, name: string | undefined, option: string): NodePlan {
  const chosen = nodes.find((node) => (name === undefined ? nodes.length === 1 : node.name === name));
  if (chosen) return chosen;
  const faults = new Faults();
  const names = nodes.map((node) => node.name);
  faults.add(
    { file: option },
    name === undefined
      ? `The topology has several nodes, so name the one to run: ${names.join(', ')}.`
      : `There is no node "${name}".${faults.hint(name, names)}`,
  );
  throw faults.toError();
}
