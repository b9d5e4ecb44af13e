import { dirname, resolve } from 'node:path';
import type { OpenFile } from '../../../framework/index.js';
import { succeeds, unlessMissing } from './disk-errors.js';
import type { FileSystem } from './file-system.js';

const BLOCK_BYTES = 64 * 1024;

export type Blocks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** Closes the file once `use` is done with it. */
export async function withFile<T>(opening: Promise<OpenFile>, use: (file: OpenFile) => Promise<T>): Promise<T> {
  const file = await opening;
  let result: T;
  try {
    result = await use(file);
  } catch (error) {
    await succeeds(file.close());
    throw error;
  }
  await file.close();
  return result;
}

/** The bytes from `start` up to `end`, a block at a time. */
export async function* blocksOf(file: OpenFile, start = 0, end = file.size): AsyncGenerator<Uint8Array> {
  for (let at = start; at < end; at += BLOCK_BYTES) yield await file.read(at, Math.min(BLOCK_BYTES, end - at));
}

/** All of a file, a block at a time. The file is open only while they are being taken. */
export async function* blocksAt(system: FileSystem, path: string, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  const file = await system.open(path, 'read');
  try {
    for await (const block of blocksOf(file)) {
      if (signal?.aborted) throw new Error('it was stopped before its end');
      yield block;
    }
  } finally {
    await succeeds(file.close());
  }
}

/** Writes blocks from the start of a file. */
export async function writeBlocks(file: Pick<OpenFile, 'write'>, blocks: Blocks): Promise<void> {
  let offset = 0;
  for await (const block of blocks) {
    await file.write(offset, block);
    offset += block.length;
  }
}

/** The file that `path` leads to, should it be a link. That file need not exist. */
export async function followed(system: FileSystem, path: string): Promise<string> {
  const real = await unlessMissing(system.realPath(path));
  if (real !== undefined) return real;
  const target = (await system.entry(path))?.target;
  return target === undefined ? path : followed(system, resolve(await system.realPath(dirname(path)), target));
}
