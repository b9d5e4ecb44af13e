import { Faults } from '../../framework/topology/fault.js';
import type { Overrides } from '../../framework/topology/input/overrides.js';
import { loadTopology } from '../../framework/topology/load.js';
import { runTarget } from '../build/targets.js';
import { createHost } from '../launch/loader/host.js';
import { UsageError } from '../launch/usage-error.js';
import { printWritten } from './output/written.js';

export async function target(
  file: string,
  name: string,
  args: string[],
  options: Overrides & { readonly out: string },
): Promise<void> {
  const topology = await loadTopology(file, createHost(), options);
  const source = topology.targets.get(name);
  if (!source)
    throw new UsageError(`the topology has no target "${name}".${new Faults().hint(name, topology.targets)}`);
  printWritten(await runTarget(source, topology, options.out, args));
}
