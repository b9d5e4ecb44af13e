const BATCH_BYTES = 64 * 1024;

/**
 * Collects a log's records while the disk is busy with those before, and hands them on together. A log is opened by
 * name for each batch, so that it can be moved or removed at any time, and this keeps a burst cheap.
 */
export class RecordBatches {
  readonly #write: (records: Uint8Array[]) => Promise<void>;
  #waiting: Uint8Array[] = [];
  #waitingBytes = 0;
  #latest = Promise.resolve();

  /** `write` must deal with its own failures. */
  constructor(write: (records: Uint8Array[]) => Promise<void>) {
    this.#write = write;
  }

  /** Gives a promise once the batch is full. The caller must wait for that before it adds more. */
  add(record: Uint8Array): Promise<void> | undefined {
    if (this.#waiting.length === 0) this.#latest = this.#latest.then(() => this.#write(this.#take()));
    this.#waiting.push(record);
    // A record of no bytes takes memory too.
    this.#waitingBytes += record.length + 1;
    return this.#waitingBytes >= BATCH_BYTES ? this.#latest : undefined;
  }

  /** Resolves when every record so far has been dealt with. */
  written(): Promise<void> {
    return this.#latest;
  }

  #take(): Uint8Array[] {
    const records = this.#waiting;
    this.#waiting = [];
    this.#waitingBytes = 0;
    return records;
  }
}

/** How many of the first records fit into a file that has `size` bytes. An empty file takes one, however long. */
export function countFitting(records: readonly Uint8Array[], size: number, maxFileBytes: number): number {
  let count = 0;
  for (const { length } of records) {
    if (size > 0 && size + length > maxFileBytes) break;
    size += length;
    count++;
  }
  return count;
}
