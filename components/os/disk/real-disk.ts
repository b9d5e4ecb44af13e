import { constants } from 'node:fs';
import {
  lstat,
  mkdir,
  open,
  readdir,
  readlink,
  realpath,
  rename,
  rmdir,
  stat,
  statfs,
  unlink,
  type FileHandle,
} from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Disk, OpenFile } from '../../../framework/index.js';
import { errorCode } from '../error-code.js';
import { CarefulDisk } from './careful-disk.js';
import { NotUndone, SHRANK, succeeds, systemError, unlessMissing } from './disk-errors.js';
import type { FileSystem } from './file-system.js';

const { O_CREAT, O_EXCL, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR } = constants;
const FLAGS = { read: O_RDONLY, update: O_RDWR, create: O_RDWR | O_CREAT | O_EXCL };
/** The codes of a folder that cannot be synced although its disk is sound. */
const NO_FOLDER_SYNC = new Set(['EACCES', 'EINVAL', 'EISDIR', 'ENOSYS', 'ENOTSUP', 'EPERM']);

function wrap(handle: FileHandle, size: number): OpenFile {
  return {
    size,
    async read(offset, length) {
      const bytes = new Uint8Array(length);
      for (let done = 0; done < length;) {
        const { bytesRead } = await handle.read(bytes, done, length - done, offset + done);
        if (bytesRead === 0) throw new Error(SHRANK);
        done += bytesRead;
      }
      return bytes;
    },
    async write(offset, data) {
      for (let done = 0; done < data.length;)
        done += (await handle.write(data, done, data.length - done, offset + done)).bytesWritten;
    },
    truncate: (size) => handle.truncate(size),
    sync: () => handle.sync(),
    close: () => handle.close(),
  };
}

/** Node's recursive mkdir reports a full or read-only disk as ENOENT, so this goes a level at a time. */
async function makeFolders(folder: string): Promise<void> {
  const found = await unlessMissing(stat(folder));
  if (found?.isDirectory()) return;
  if (found) throw systemError('ENOTDIR');
  if (dirname(folder) !== folder) await makeFolders(dirname(folder));
  try {
    await mkdir(folder);
  } catch (error) {
    const wasMadeMeanwhile = errorCode(error) === 'EEXIST' && (await stat(folder)).isDirectory();
    if (!wasMadeMeanwhile) throw error;
  }
}

async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path, O_RDONLY);
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    if (!NO_FOLDER_SYNC.has(errorCode(error))) throw new NotUndone(error, 'the change may not survive a power cut');
  }
}

const machine: FileSystem = {
  realPath: (path) => realpath(path),
  async entry(path) {
    const stats = await unlessMissing(lstat(path));
    if (!stats) return undefined;
    const { size } = stats;
    const permissions = stats.mode & 0o777;
    if (stats.isSymbolicLink()) return { kind: 'link', size, permissions, target: await readlink(path) };
    if (stats.isDirectory()) return { kind: 'folder', size, permissions };
    return { kind: stats.isFile() ? 'file' : 'other', size, permissions };
  },
  async open(path, mode, { permissions } = {}) {
    // Without O_NONBLOCK, opening a named pipe would wait for ever.
    const handle = await open(path, FLAGS[mode] | O_NOFOLLOW | O_NONBLOCK, permissions);
    try {
      const stats = await handle.stat();
      if (stats.isDirectory()) throw systemError('EISDIR');
      if (!stats.isFile()) throw new Error('it is not a regular file');
      // This restores the bits that the umask took. FAT has none, and refuses.
      if (mode === 'create' && permissions !== undefined) await succeeds(handle.chmod(permissions));
      return wrap(handle, stats.size);
    } catch (error) {
      await succeeds(handle.close());
      throw error;
    }
  },
  list: (folder) => readdir(folder),
  makeFolders,
  removeFolder: (folder) => rmdir(folder),
  remove: (path) => unlink(path),
  async move(from, to) {
    await rename(from, to);
    await syncFolder(dirname(to));
  },
  async space(path) {
    const { blocks, bavail, bsize } = await statfs(path);
    return { totalBytes: blocks * bsize, freeBytes: bavail * bsize };
  },
};

export const realDisk: Disk = new CarefulDisk(machine);
