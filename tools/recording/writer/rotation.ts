import type { Message } from './backlog.js';
import { FileGone, GrowingFile } from './growing-file.js';
import { PartBuilder, type RunHead } from './part-builder.js';
import type { Shelf } from './shelf.js';

interface Part {
  readonly builder: PartBuilder;
  readonly file: GrowingFile;
  /** A chunk that the builder has counted, and the file lacks so far. */
  unwritten?: Uint8Array;
}

/** Puts a run's chunks in one file after another. A `write` that rejects must be repeated with the same messages. */
export class Rotation {
  readonly #shelf: Shelf;
  readonly #head: RunHead;
  readonly #maxBytes: number;
  #part: Part | undefined;
  #parts = 0;

  constructor(shelf: Shelf, head: RunHead, maxBytes: number) {
    this.#shelf = shelf;
    this.#head = head;
    this.#maxBytes = maxBytes;
  }

  async begin(): Promise<Part> {
    if (this.#parts > 0) await this.#shelf.makeRoom();
    const builder = new PartBuilder(this.#head, this.#parts + 1, this.#maxBytes);
    const file = await GrowingFile.create(this.#shelf.disk, this.#shelf.path, builder.head);
    this.#parts++;
    this.#part = { builder, file };
    return this.#part;
  }

  async write(messages: readonly Message[], clockStep: number): Promise<void> {
    const part = this.#part ?? (await this.begin());
    part.unwritten ??= part.builder.chunk(messages, clockStep);
    if (!part.unwritten) {
      await this.end(clockStep);
      return this.write(messages, clockStep);
    }
    await this.#unlessGone(part, part.file.append(part.unwritten));
    part.unwritten = undefined;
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
    await this.#unlessGone(part, part.file.append(part.builder.ending(clockStep)));
    this.#part = undefined;
    await part.file.sync().finally(() => part.file.close());
  }

  /** Closes the file as it is. */
  async abandon(): Promise<void> {
    const part = this.#part;
    this.#part = undefined;
    await part?.file.close();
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
