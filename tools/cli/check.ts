import { escapeControls } from '../../framework/io/index.js';
import type { Overrides } from '../../framework/topology/input/overrides.js';
import { loadTopology } from '../../framework/topology/load.js';
import { formatExpanded } from '../describe/expanded.js';
import { createHost } from '../launch/loader/host.js';
import { printWarnings } from './output/faults.js';
import { counted } from './output/text.js';

interface CheckOptions extends Overrides {
  readonly expand?: boolean;
}

export async function check(file: string, options: CheckOptions): Promise<void> {
  const topology = await loadTopology(file, createHost(), options);
  const { name, instances, connections, nodes } = topology;
  printWarnings(topology.warnings);
  if (options.expand) {
    process.stdout.write(formatExpanded(topology));
    return;
  }
  const ownInstances = instances.filter(({ generated }) => !generated);
  const ownConnections = connections.filter(({ from }) => !from.instance.generated);
  const summary = [counted(ownInstances, 'instance'), counted(ownConnections, 'connection'), counted(nodes, 'node')];
  process.stdout.write(`${escapeControls(name)} is valid: ${summary.join(', ')}.\n`);
}
