import { MemoryQueue } from '../../../framework/io/index.js';
import { copyBytes, writeUnsigned } from '../../common/big-endian.js';
import { CALL_COST, u32 } from './packets.js';

const SMALLEST_BLOCK = 1024;
const LARGEST_BLOCK = 64 * 1024;
/** Each held call follows the number of its arrival, a U32. */
const NUMBER_BYTES = 4;

/** The calls of one connection that have arrived and not been delivered, oldest first. */
export class HeldCalls {
  calls = 0;
  cost = 0;
  /** Made when needed, since a window for every connection would be mostly unused. */
  readonly #blocks: MemoryQueue[] = [];

  /** When the oldest came, among all the calls that the hub has held. The count wraps. */
  get arrival(): number {
    return u32(this.#blocks[0]!.peek()!, 0);
  }

  push(arrival: number, bytes: Uint8Array, start: number, end: number): void {
    const size = NUMBER_BYTES + end - start;
    if (!this.#blocks.at(-1)?.fits(size)) {
      if (this.calls === 0) this.#blocks.length = 0;
      const usual = Math.min(LARGEST_BLOCK, Math.max(SMALLEST_BLOCK, 2 * this.cost));
      this.#blocks.push(new MemoryQueue(Math.max(usual, size + 4)));
    }
    const block = this.#blocks.at(-1)!;
    const call = block.allocate(size)!;
    writeUnsigned(call, 0, NUMBER_BYTES, arrival);
    copyBytes(bytes, start, end, call, NUMBER_BYTES);
    block.commit();
    this.calls++;
    this.cost += end - start + CALL_COST;
  }

  /** The oldest call's bytes, which are valid until the next `push`. */
  shift(): Uint8Array {
    const block = this.#blocks[0]!;
    const data = block.peek()!.subarray(NUMBER_BYTES);
    block.release();
    // The last block is kept for the next call, unless it was made for a large one.
    if (block.empty && (this.#blocks.length > 1 || block.maxBytes > LARGEST_BLOCK)) this.#blocks.shift();
    this.calls--;
    this.cost -= data.length + CALL_COST;
    return data;
  }
}
