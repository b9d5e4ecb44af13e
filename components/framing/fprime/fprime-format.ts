import { readUnsigned } from '../../common/big-endian.js';
import type { FrameFormat } from '../frame-scanner.js';
import { crc32 } from './crc32.js';
import { HEADER_BYTES, OVERHEAD_BYTES, START_WORD } from './frame.js';
import { RangeCrc } from './range-crc.js';

/** Recognises F´ frames, in time linear in the input even if every eighth byte starts a plausible one. */
export class FprimeFormat implements FrameFormat {
  readonly maxFrameBytes: number;
  readonly #onRefused: (reason: string) => void;
  #ranges: RangeCrc | undefined;
  /** Bytes before this have been summed once already, for a frame that proved false. */
  #summedTo = 0;

  constructor(maxPayload: number, onRefused: (reason: string) => void) {
    this.maxFrameBytes = maxPayload + OVERHEAD_BYTES;
    this.#onRefused = onRefused;
  }

  frameAt(bytes: Uint8Array, head: number, tail: number): number | 'no' | 'unfinished' {
    if (bytes[head] !== START_WORD >>> 24) return 'no';
    if (tail - head < HEADER_BYTES) return 'unfinished';
    if (readUnsigned(bytes, head, 4) !== START_WORD) return 'no';
    const size = readUnsigned(bytes, head + 4, 4) + OVERHEAD_BYTES;
    if (size > this.maxFrameBytes) return this.#refuse('it is larger than maxPayload');
    if (tail - head < size) return 'unfinished';

    const end = head + size - 4;
    const crc = head < this.#summedTo ? this.#rangesOf(bytes).of(head, end) : crc32(bytes, head, end);
    if (crc === readUnsigned(bytes, end, 4)) return size;
    this.#summedTo = Math.max(this.#summedTo, end);
    return this.#refuse('its CRC is wrong');
  }

  isWhole(data: Uint8Array): boolean {
    let at = 0;
    while (at + OVERHEAD_BYTES <= data.length && readUnsigned(data, at, 4) === START_WORD) {
      const end = at + HEADER_BYTES + readUnsigned(data, at + 4, 4);
      if (end + 4 > data.length || crc32(data, at, end) !== readUnsigned(data, end, 4)) break;
      at = end + 4;
    }
    return at > 0 && at === data.length;
  }

  moved(): void {
    this.#summedTo = 0;
    this.#ranges?.forget();
  }

  #rangesOf(bytes: Uint8Array): RangeCrc {
    this.#ranges ??= new RangeCrc(bytes);
    return this.#ranges;
  }

  #refuse(reason: string): 'no' {
    this.#onRefused(reason);
    return 'no';
  }
}
