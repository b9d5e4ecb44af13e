import { dirname, join, resolve } from 'node:path';
import { explainedNow } from '../../components/os/disk/disk-errors.js';
import { requireCount, type DiskFault, type FaultOptions } from '../../components/os/disk/disk-faults.js';
import { MemoryDisk } from '../../components/os/disk/memory-disk.js';
import type { Simulation } from '../../framework/index.js';

/**
 * The simulated disk, which components have as `disk`. Paths are as in their configuration. These methods act as
 * another program would, except that no fault or capacity stops them.
 */
export interface SimulatedFiles {
  /** Makes or replaces a file, and makes its folders. */
  write(path: string, content: Uint8Array | string): void;
  read(path: string): Uint8Array | undefined;
  /** The files below a folder, at any depth, as sorted paths from that folder. */
  list(folder: string): string[];
  /** Removes a file, or a folder with all that it holds. */
  remove(path: string): void;
  /** Makes a folder a file system of its own, as a card that is mounted there is. Default: 256 MiB. */
  mount(folder: string, options?: { readonly capacityBytes?: number }): void;
  /** Switches a fault on. */
  fail(fault: DiskFault, options?: FaultOptions): void;
  /** Switches every fault off. */
  repair(): void;
  /** How many operations components have asked of the disk. */
  readonly operations: number;
}

export type InitialFiles = Readonly<Record<string, Uint8Array | string>>;

export function simulatedFiles(simulation: Simulation, initial: InitialFiles = {}): SimulatedFiles {
  const { tree, faults } = simulation.shared(MemoryDisk);

  function write(path: string, content: Uint8Array | string): void {
    tree.makeFolders(dirname(path));
    if (tree.find(path)) tree.remove(path);
    tree.create(path).write(0, Buffer.from(content));
  }

  function list(folder: string): string[] {
    if (!tree.find(folder)) return [];
    return tree.below(folder).filter((name) => tree.isFile(join(folder, name)));
  }

  function remove(path: string): void {
    if (tree.existing(path) !== 'folder') return tree.remove(path);
    for (const name of tree.below(path).reverse()) remove(join(path, name));
    tree.removeFolder(path);
  }

  const files: SimulatedFiles = {
    write: (path, content) => explainedNow('write', path, () => write(resolve(path), content)),
    read: (path) => (tree.isFile(resolve(path)) ? tree.file(resolve(path)).read() : undefined),
    list: (folder) => explainedNow('list', folder, () => list(resolve(folder))),
    remove: (path) => explainedNow('remove', path, () => remove(resolve(path))),
    mount(folder, { capacityBytes } = {}) {
      requireCount('capacityBytes', capacityBytes ?? 0);
      explainedNow('mount', folder, () => tree.mount(resolve(folder), capacityBytes));
    },
    fail: (fault, options) => faults.add(fault, options),
    repair: () => faults.clear(),
    get operations() {
      return faults.operations;
    },
  };
  for (const [path, content] of Object.entries(initial)) files.write(path, content);
  return files;
}
