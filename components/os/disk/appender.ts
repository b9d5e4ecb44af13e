import { dirname, resolve } from 'node:path';
import type { OpenFile } from '../../../framework/index.js';
import { NotUndone, succeeds, unlessMissing } from './disk-errors.js';
import type { FileSystem } from './file-system.js';
import { followed, withFile, type Blocks } from './open-files.js';

const MAX_TORN_FILES = 256;
const SAMPLE_BYTES = 256;

/** Where an append may have left bytes. */
interface Tail {
  readonly start: number;
  end: number;
  /** Its first bytes, which tell it from what somebody else has written there since. */
  sample: Uint8Array;
}

/** Adds to files in place, and takes back what a failed append wrote. */
export class Appender {
  readonly #system: FileSystem;
  /** The tails that could not be taken back, since the disk was still failing. */
  readonly #torn = new Map<string, Tail>();

  constructor(system: FileSystem) {
    this.#system = system;
  }

  async append(path: string, blocks: Blocks, { create = true, sync = false }): Promise<void> {
    await this.mend(path);
    const target = await followed(this.#system, path);
    const opening = this.#system.open(target, 'update');
    const existing = await (create ? unlessMissing(opening) : opening);
    const file = existing ?? (await this.#create(target));
    const tail: Tail = { start: file.size, end: file.size, sample: new Uint8Array(0) };
    try {
      for await (const block of blocks) {
        const offset = tail.end;
        if (offset === tail.start) tail.sample = new Uint8Array(block.subarray(0, SAMPLE_BYTES));
        tail.end += block.length;
        await file.write(offset, block);
      }
      if (sync) await file.sync();
      await file.close();
    } catch (error) {
      await succeeds(file.close());
      if (await succeeds(existing ? this.#cut(target, tail) : this.#system.remove(target))) throw error;
      if (this.#torn.size < MAX_TORN_FILES) this.#torn.set(resolve(path), tail);
      throw new NotUndone(error, `what follows byte ${tail.start} could not be taken back yet`);
    }
  }

  /** Takes back the tail of an earlier append, if one was left. */
  async mend(path: string): Promise<void> {
    const tail = this.#torn.get(resolve(path));
    if (!tail) return;
    await this.#cut(await followed(this.#system, path), tail);
    this.#torn.delete(resolve(path));
  }

  async #create(path: string): Promise<OpenFile> {
    await this.#system.makeFolders(dirname(path));
    return this.#system.open(path, 'create');
  }

  async #cut(path: string, { start, end, sample }: Tail): Promise<void> {
    const size = (await this.#system.entry(path))?.size ?? 0;
    if (size <= start || size > end) return;
    await withFile(this.#system.open(path, 'update'), async (file) => {
      const found = await file.read(start, Math.min(sample.length, size - start));
      if (Buffer.compare(found, sample.subarray(0, found.length)) === 0) await file.truncate(start);
    });
  }
}
