import { resolve, sep } from 'node:path';
import type { OpenFile } from '../../../framework/index.js';
import { errorCode } from '../error-code.js';
import { CarefulDisk } from './careful-disk.js';
import { SHRANK, systemError } from './disk-errors.js';
import { DiskFaults, type Access } from './disk-faults.js';
import type { FileSystem } from './file-system.js';
import { MemoryTree, type MemoryFile } from './memory-tree.js';

/** The failures that come in the middle of a write, and so leave a part of it. */
const TEARING = new Set(['ENOSPC', 'EIO']);
const ACCESS_TO_OPEN = { read: 'read', update: 'change', create: 'grow' } as const;

/** Runs `action` at once, and gives its result or its error as a promise. */
function attempt<T>(action: () => T): Promise<T> {
  return new Promise((succeed) => succeed(action()));
}

function openFile(file: MemoryFile, path: string, isWritable: boolean, faults: DiskFaults): OpenFile {
  let isClosed = false;

  function admit(access: Access): void {
    if (isClosed || (access !== 'read' && !isWritable)) throw systemError('EBADF');
    faults.admit(access, path);
  }

  function write(offset: number, data: Uint8Array): void {
    try {
      admit(offset + data.length > file.size ? 'grow' : 'change');
    } catch (error) {
      const half = data.subarray(0, data.length >> 1);
      if (TEARING.has(errorCode(error)) && offset + half.length <= file.maxSize) file.write(offset, half);
      throw error;
    }
    const fitting = data.subarray(0, Math.max(0, file.maxSize - offset));
    file.write(offset, fitting);
    if (fitting.length < data.length) throw systemError('ENOSPC');
  }

  return {
    size: file.size,
    read: (offset, length) =>
      attempt(() => {
        admit('read');
        if (offset + length > file.size) throw new Error(SHRANK);
        return file.read(offset, length);
      }),
    write: (offset, data) => attempt(() => write(offset, data)),
    truncate: (size) =>
      attempt(() => {
        admit(size > file.size ? 'grow' : 'change');
        if (size > file.maxSize) throw systemError('ENOSPC');
        file.resize(size);
      }),
    sync: () => attempt(() => admit(isWritable ? 'change' : 'read')),
    close: () =>
      attempt(() => {
        isClosed = true;
      }),
  };
}

function fileSystemOver(tree: MemoryTree, faults: DiskFaults): FileSystem {
  /** One operation, which a fault can refuse. */
  function operate<T>(access: Access, path: string, action: (absolute: string) => T): Promise<T> {
    return attempt(() => {
      faults.admit(access, resolve(path));
      return action(resolve(path));
    });
  }

  return {
    realPath: (path) =>
      operate('read', path, (absolute) => {
        tree.existing(absolute);
        return absolute;
      }),
    entry: (path) =>
      operate('read', path, (absolute) => {
        const entry = tree.find(absolute);
        if (entry === 'folder') return { kind: 'folder', size: 0, permissions: 0o755 };
        return entry && { kind: 'file', size: entry.size, permissions: entry.permissions };
      }),
    open: (path, mode, { permissions } = {}) =>
      operate(ACCESS_TO_OPEN[mode], path, (absolute) => {
        const file = mode === 'create' ? tree.create(absolute, permissions) : tree.file(absolute);
        return openFile(file, absolute, mode !== 'read', faults);
      }),
    list: (folder) => operate('read', folder, (absolute) => tree.below(absolute).filter((name) => !name.includes(sep))),
    async makeFolders(folder) {
      const access = tree.find(resolve(folder)) ? 'read' : 'grow';
      await operate(access, folder, (absolute) => tree.makeFolders(absolute));
    },
    removeFolder: (folder) => operate('change', folder, (absolute) => tree.removeFolder(absolute)),
    remove: (path) => operate('change', path, (absolute) => tree.remove(absolute)),
    move: (from, to) =>
      attempt(() => {
        faults.admit('change', resolve(from), resolve(to));
        tree.rename(resolve(from), resolve(to));
      }),
    space: (path) =>
      operate('read', path, (absolute) => {
        const { capacityBytes, usedBytes } = tree.volumeOf(absolute);
        const freeBytes = faults.isFull(absolute) ? 0 : Math.max(0, capacityBytes - usedBytes);
        return { totalBytes: capacityBytes, freeBytes };
      }),
  };
}

/** A simulation's disk. It starts empty, and outlives the nodes. A test reaches behind it through `tree` and `faults`. */
export class MemoryDisk extends CarefulDisk {
  readonly tree: MemoryTree;
  readonly faults: DiskFaults;

  constructor() {
    const tree = new MemoryTree();
    const faults = new DiskFaults();
    super(fileSystemOver(tree, faults));
    this.tree = tree;
    this.faults = faults;
  }
}
