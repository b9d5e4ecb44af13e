import { readUnsigned } from '../../common/big-endian.js';
import { MAX_COM_BYTES } from '../../common/packets.js';
import { IDLE_APID, SPACE_HEADER_BYTES } from './space-packet.js';

/** The first header pointer of a frame in which no packet starts. */
export const NO_PACKET_STARTS = 0x7ff;
const MAX_PACKET_BYTES = SPACE_HEADER_BYTES + 0x10000;

interface Loss {
  readonly unit: 'packet' | 'byte';
  readonly count?: number;
  readonly reason: string;
}

/** The size of the packet at `at`, or Infinity if its header has not ended by `end`. */
function sizeAt(bytes: Uint8Array, at: number, end: number): number {
  return at + SPACE_HEADER_BYTES > end ? Infinity : SPACE_HEADER_BYTES + readUnsigned(bytes, at + 4, 2) + 1;
}

const isIdle = (bytes: Uint8Array, at: number): boolean => (readUnsigned(bytes, at, 2) & IDLE_APID) === IDLE_APID;

/** Takes the space packets out of one virtual channel's frames, and joins those that span several. */
export class PacketJoiner {
  readonly #onDrop: (drop: Loss) => void;
  /** The packet that the latest frame left unfinished. It is made on first use, since most senders split none. */
  #begun: Uint8Array | undefined;
  #begunBytes = 0;

  constructor(onDrop: (drop: Loss) => void) {
    this.#onDrop = onDrop;
  }

  /** The packets that end in this data field, without the idle ones. They may be views of `data`. */
  take(data: Uint8Array, firstHeader: number): Uint8Array[] {
    const packets: Uint8Array[] = [];
    const hasHeader = firstHeader !== NO_PACKET_STARTS;
    let at = hasHeader ? firstHeader : data.length;
    if (this.#begunBytes > 0) this.#carryOn(data.subarray(0, at), hasHeader, packets);
    else this.#dropBytes(at, 'the start of their packet is missing');

    while (at < data.length) {
      if (data[at]! >> 5 !== 0) {
        this.#dropBytes(data.length - at, 'they do not start with a space packet');
        break;
      }
      const end = at + sizeAt(data, at, data.length);
      if (end > data.length) this.#keep(data.subarray(at));
      else if (!isIdle(data, at)) packets.push(data.subarray(at, end));
      at = end;
    }
    return packets;
  }

  /** Gives up the unfinished packet, if there is one. */
  abandon(reason: string): void {
    const wasIdle = this.#begunBytes >= 2 && isIdle(this.#begun!, 0);
    if (this.#begunBytes > 0 && !wasIdle) this.#onDrop({ unit: 'packet', reason });
    this.#begunBytes = 0;
  }

  #carryOn(more: Uint8Array, mustEnd: boolean, packets: Uint8Array[]): void {
    const begun = this.#begun!;
    const total = this.#begunBytes + more.length;
    if (total <= MAX_PACKET_BYTES) this.#keep(more);
    const size = sizeAt(begun, 0, this.#begunBytes);
    if (total < size && !mustEnd) return;
    if (total !== size) return this.abandon('its length disagrees with where the next one starts');
    if (size > MAX_COM_BYTES) return this.abandon(`it is larger than ${MAX_COM_BYTES} bytes`);
    if (!isIdle(begun, 0)) packets.push(begun.slice(0, size));
    this.#begunBytes = 0;
  }

  #keep(bytes: Uint8Array): void {
    this.#begun ??= new Uint8Array(MAX_PACKET_BYTES);
    this.#begun.set(bytes, this.#begunBytes);
    this.#begunBytes += bytes.length;
  }

  #dropBytes(count: number, reason: string): void {
    if (count > 0) this.#onDrop({ unit: 'byte', count, reason });
  }
}
