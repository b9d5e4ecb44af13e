import { escapeControls } from '../../framework/io/index.js';
import type { Overrides } from '../../framework/topology/input/overrides.js';
import { loadTopology } from '../../framework/topology/load.js';
import { formatExpanded } from '../describe/expanded.js';
import { createHost } from '../launch/loader/host.js';
import { printWarnings } from './output/faults.js';

function count(items: readonly unknown[], noun: string): string {
  return `${items.length} ${noun}${items.length === 1 ? '' : 's'}`;
}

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
  const summary = [
    count(
      instances.filter(({ generated }) => !generated),
      'instance',
    ),
    count(
      connections.filter(({ from }) => !from.instance.generated),
      'connection',
    ),
    count(nodes, 'node'),
  ];
  process.stdout.write(`${escapeControls(name)} is valid: ${summary.join(', ')}.\n`);
}
