import { dirname } from 'node:path';
import type { Simulation } from '../../../framework/index.js';
import { errorCode } from '../error-code.js';
import type { Disk, OpenFile } from './disk-interface.js';
import { MemoryDisk } from './memory-disk.js';
import { realDisk } from './real-disk.js';

export type { Disk, OpenFile } from './disk-interface.js';

export function diskOf({ simulation }: { readonly simulation: Simulation | undefined }): Disk {
  return simulation ? simulation.shared(MemoryDisk) : realDisk;
}

const REASONS: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EEXIST: 'it exists already',
  EISDIR: 'it is a folder',
  ELOOP: 'it is a link that leads nowhere',
  ENOENT: 'it does not exist',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'a part of the path is not a folder',
  ENOTEMPTY: 'the folder is not empty',
};

/** In words, and without this machine's paths. */
export function reasonOf(error: unknown): string {
  const code = errorCode(error);
  return REASONS[code] ?? (code || (error as Error).message);
}

export async function withFile<T>(opening: Promise<OpenFile>, use: (file: OpenFile) => Promise<T>): Promise<T> {
  const file = await opening;
  try {
    return await use(file);
  } finally {
    await file.close();
  }
}

export function readWhole(disk: Disk, path: string, maxBytes: number): Promise<Uint8Array> {
  return withFile(disk.open(path, 'read'), (file) => {
    if (file.size > maxBytes) throw new Error(`it has ${file.size} bytes, over the limit of ${maxBytes}`);
    return file.read(0, file.size);
  });
}

const BLOCK_BYTES = 64 * 1024;

/** The bytes from `start` up to `end`, a block at a time. */
export async function* blocksOf(file: OpenFile, start = 0, end = file.size): AsyncGenerator<Uint8Array> {
  for (let at = start; at < end; at += BLOCK_BYTES) yield await file.read(at, Math.min(BLOCK_BYTES, end - at));
}

/** A file that takes the place of `path` only once it is whole and on the disk. */
export interface Replacement extends Pick<OpenFile, 'write'> {
  commit(): Promise<void>;
  /** Never rejects. */
  abandon(): Promise<void>;
}

/** `temporary` must be on the same file system. What an earlier run left there is removed. */
export async function beginReplacement(disk: Disk, path: string, temporary: string): Promise<Replacement> {
  await disk.makeFolders(dirname(path));
  const removeTemporary = (): Promise<void> => disk.remove(temporary).catch(() => undefined);
  await removeTemporary();
  const file = await disk.open(temporary, 'create');
  return {
    write: (offset, data) => file.write(offset, data),
    async commit() {
      await file.sync();
      await file.close();
      await disk.rename(temporary, path);
    },
    abandon: () => file.close().then(removeTemporary, removeTemporary),
  };
}
