import { dirname } from 'node:path';
import { succeeds, unlessMissing } from '../../../components/os/disk/disk-errors.js';
import type { Message } from './backlog.js';
import { FileGone, GrowingFile } from './growing-file.js';
import { PartBuilder, type RunHead } from './part-builder.js';
import type { Shelf } from './shelf.js';

interface Part {
  readonly builder: PartBuilder;
  readonly file: GrowingFile;
  /** A chunk that the builder has counted, and the file lacks so far. */
  unwritten?: Uint8Array;
  isEnding?: boolean;
}

/** Puts a run's chunks in one file after another. A `write` that rejects must be repeated with the same messages. */
export class Rotation {
  readonly #shelf: Shelf;
  readonly #head: RunHead;
  readonly #maxBytes: number;
  #part: Part | undefined;
  #parts = 0;
  /** What is under the recording's name while no file is open. One that is not this run's own is never touched again. */
  #underName: 'unknown' | 'nothing' | 'full file' | 'unfinished head' = 'unknown';

  constructor(shelf: Shelf, head: RunHead, maxBytes: number) {
    this.#shelf = shelf;
    this.#head = head;
    this.#maxBytes = maxBytes;
  }

  /** Makes the next file, unless one is open. */
  async begin(): Promise<Part> {
    if (this.#part) return this.#part;
    await this.#freeName();
    const { disk, path } = this.#shelf;
    const builder = new PartBuilder(this.#head, this.#parts + 1, this.#maxBytes);
    const open = await disk.open(path, 'create');
    try {
      this.#part = { builder, file: await GrowingFile.begin(disk, path, open, builder.head) };
    } catch (error) {
      this.#underName = 'unfinished head';
      await succeeds(this.#freeName());
      throw error;
    }
    this.#parts++;
    return this.#part;
  }

  async write(messages: readonly Message[], clockStep: number): Promise<void> {
    const part = await this.begin();
    part.unwritten ??= part.builder.chunk(messages, clockStep);
    if (!part.unwritten) {
      await this.end(clockStep);
      return this.write(messages, clockStep);
    }
    await this.#unlessGone(part, part.file.append(part.unwritten));
    part.unwritten = undefined;
  }

  /** Writes at once, and changes no state: if the run goes on, the same messages are written again as usual. */
  writeAhead(messages: readonly Message[], clockStep: number): void {
    const part = this.#part;
    if (!part || part.isEnding) return;
    const chunk = messages.length > 0 ? part.builder.trialChunk(messages, clockStep) : undefined;
    part.file.writeAhead(Buffer.concat([part.unwritten, chunk].filter((bytes) => bytes !== undefined)));
  }

  /** Rejects if the file has been removed, in which case the next write begins another. */
  async check(): Promise<void> {
    if (this.#part) await this.#unlessGone(this.#part, this.#part.file.requirePresent());
  }

  async sync(): Promise<void> {
    await this.#part?.file.sync();
  }

  /** Writes the summary, and closes the file. */
  async end(clockStep: number): Promise<void> {
    const part = this.#part;
    if (!part) return;
    part.isEnding = true;
    await this.check();
    await this.#unlessGone(part, part.file.end(part.builder.ending(clockStep)));
    this.#part = undefined;
    this.#underName = 'full file';
    await part.file.sync().finally(() => part.file.close());
  }

  /** Closes the file as it is. */
  async abandon(): Promise<void> {
    const part = this.#part;
    this.#part = undefined;
    await part?.file.close();
  }

  async #freeName(): Promise<void> {
    const shelf = this.#shelf;
    if (this.#underName === 'unknown') await shelf.clear();
    else await shelf.disk.makeFolders(dirname(shelf.path));
    if (this.#underName === 'full file') await shelf.makeRoom();
    if (this.#underName === 'unfinished head') await unlessMissing(shelf.disk.remove(shelf.path));
    this.#underName = 'nothing';
  }

  async #unlessGone(part: Part, work: Promise<void>): Promise<void> {
    try {
      await work;
    } catch (error) {
      if (error instanceof FileGone && this.#part === part) await this.abandon();
      throw error;
    }
  }
}
