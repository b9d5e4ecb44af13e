import { constants } from 'node:fs';
import { lstat, mkdir, open, readdir, realpath, rename, rmdir, unlink, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errorCode } from '../error-code.js';
import { SHRANK, systemError, type Disk, type OpenFile } from './disk-interface.js';

const { O_CREAT, O_EXCL, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_WRONLY } = constants;
const FLAGS = { read: O_RDONLY, create: O_WRONLY | O_CREAT | O_EXCL, extend: O_WRONLY | O_CREAT };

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
    sync: () => handle.sync(),
    close: () => handle.close(),
  };
}

export const realDisk: Disk = {
  realPath: (path) => realpath(path),
  async entry(path) {
    try {
      const stats = await lstat(path);
      return { kind: stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'other', size: stats.size };
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return undefined;
      throw error;
    }
  },
  async open(path, mode) {
    // Without O_NONBLOCK, opening a named pipe would wait for ever.
    const handle = await open(path, FLAGS[mode] | O_NOFOLLOW | O_NONBLOCK);
    const stats = await handle.stat();
    if (stats.isFile()) return wrap(handle, stats.size);
    await handle.close();
    throw stats.isDirectory() ? systemError('EISDIR') : new Error('it is not a regular file');
  },
  list: (folder) => readdir(folder),
  async makeFolders(folder) {
    await mkdir(folder, { recursive: true });
  },
  removeFolder: (folder) => rmdir(folder),
  remove: (path) => unlink(path),
  async rename(from, to) {
    await rename(from, to);
    const folder = await open(dirname(to), O_RDONLY);
    await folder.sync().finally(() => folder.close());
  },
};
