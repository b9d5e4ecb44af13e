import { loadTopology } from '../../framework/topology/load.js';
import { createHost } from '../loader/host.js';
import { escapeControls } from '../output/terminal.js';
import { EXIT } from './process-end.js';

function count(items: readonly unknown[], noun: string): string {
  return `${items.length} ${noun}${items.length === 1 ? '' : 's'}`;
}

export async function check(file: string, options: { readonly set?: string[] }): Promise<number> {
  const { name, instances, connections, nodes } = await loadTopology(file, createHost(), options.set);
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
  return EXIT.clean;
}
