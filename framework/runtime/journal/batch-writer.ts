import type { TimeSource } from '../time-source.js';
import { HEADER_BYTES, Kind, type Payload } from './entries.js';

const BATCH_BYTES = 32 * 1024;
/** An entry without its payload: one byte, and five numbers of up to 8. */
const MAX_HEAD_BYTES = 41;

/** Collects one life's entries, and hands them on in batches that can each be read alone. */
export class BatchWriter {
  #bytes = new Uint8Array(BATCH_BYTES);
  #end = 0;
  #entries = 0;
  #number = 0;
  #beganMs = 0;
  /** The time of the latest entry, counted from when the batch began. */
  #microseconds = 0;

  constructor(
    private readonly life: number,
    private readonly time: TimeSource,
    private readonly onBatch: (bytes: Uint8Array, entryCount: number) => void,
  ) {}

  add(kind: Kind, site: number, index: number, hops: number, { form, bytes }: Payload): void {
    const size = MAX_HEAD_BYTES + bytes.length;
    if (this.#end + size > this.#bytes.length) this.flush();
    if (this.#entries === 0) this.#begin(size);
    this.#entries++;
    this.#bytes[this.#end++] = (kind << 4) | form;
    this.#writeNumber(site);
    this.#writeNumber(index);
    this.#writeNumber(hops);
    // Reading the clock is much of an entry's cost, and nobody asks when a call returned.
    this.#writeNumber(kind === Kind.return ? 0 : this.#elapsed());
    this.#writeNumber(bytes.length);
    if (bytes.length === 0) return;
    this.#bytes.set(bytes, this.#end);
    this.#end += bytes.length;
  }

  flush(): void {
    if (this.#entries === 0) return;
    const batch = this.#bytes.slice(0, this.#end);
    const entries = this.#entries;
    if (this.#bytes.length > BATCH_BYTES) this.#bytes = new Uint8Array(BATCH_BYTES);
    this.#end = 0;
    this.#entries = 0;
    this.onBatch(batch, entries);
  }

  #begin(firstEntryBytes: number): void {
    if (HEADER_BYTES + firstEntryBytes > BATCH_BYTES) this.#bytes = new Uint8Array(HEADER_BYTES + firstEntryBytes);
    const { seconds, microseconds } = this.time.time();
    this.#beganMs = this.time.now();
    this.#microseconds = 0;
    const header = new DataView(this.#bytes.buffer);
    header.setUint32(0, this.life);
    header.setUint32(4, this.#number++);
    header.setFloat64(8, seconds * 1000 + microseconds / 1000);
    header.setFloat64(16, this.#beganMs);
    this.#end = HEADER_BYTES;
  }

  #elapsed(): number {
    const before = this.#microseconds;
    this.#microseconds = Math.max(before, Math.round((this.time.now() - this.#beganMs) * 1000));
    return this.#microseconds - before;
  }

  /** Seven bits to a byte, lowest first. */
  #writeNumber(value: number): void {
    let rest = value;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.#bytes[this.#end++] = 128 + (rest % 128);
    this.#bytes[this.#end++] = rest;
  }
}
