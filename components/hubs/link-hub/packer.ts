import { copyBytes, writeUnsigned } from '../../common/big-endian.js';
import { AT, CALL_COST, KIND, MAX_FLIGHT, RECORD_HEADER_BYTES, u16, u32 } from './packets.js';

/** Calls on their way to the peer: whole ones, or one part of a large one. */
export interface DataPacket {
  readonly bytes: Uint8Array;
  length: number;
  /** How many calls end in it. */
  calls: number;
  /** Of its latest transmission. */
  stamp: number;
  state: 'sent' | 'lost' | 'arrived';
}

/** Whether it carries the rest of a call that began in an earlier packet. */
export function continuesACall({ bytes }: DataPacket): boolean {
  return bytes[0] === KIND.part && u32(bytes, AT.partOffset) > 0;
}

/** Calls `visit` with the port and the window cost of each call that ends in a packet. */
export function forEachCall({ bytes, length, calls }: DataPacket, visit: (port: number, cost: number) => void): void {
  if (bytes[0] === KIND.part) {
    if (calls > 0) visit(u16(bytes, AT.partPort), u32(bytes, AT.partTotal) + CALL_COST);
    return;
  }
  for (let at: number = AT.records; at < length;) {
    const size = u16(bytes, at + 2);
    visit(u16(bytes, at), size + CALL_COST);
    at += RECORD_HEADER_BYTES + size;
  }
}

/** The calls of one priority that have not been sent yet, packed as they come. */
export class Packer {
  readonly #packetBytes: number;
  readonly #spare: Uint8Array[];
  /** Oldest first, from `#head`. */
  #packets: DataPacket[] = [];
  #head = 0;
  #open: DataPacket | undefined;

  /** `spare` holds memory to use again, and is shared. */
  constructor(packetBytes: number, spare: Uint8Array[]) {
    this.#packetBytes = packetBytes;
    this.#spare = spare;
  }

  add(port: number, data: Uint8Array): void {
    const size = RECORD_HEADER_BYTES + data.length;
    if (AT.records + size > this.#packetBytes) return this.#addInParts(port, data);
    let packet = this.#open;
    if (!packet || packet.length + size > this.#packetBytes) {
      packet = this.#begin(KIND.calls, AT.records);
      this.#open = packet;
    }
    writeUnsigned(packet.bytes, packet.length, 2, port);
    writeUnsigned(packet.bytes, packet.length + 2, 2, data.length);
    copyBytes(data, 0, data.length, packet.bytes, packet.length + RECORD_HEADER_BYTES);
    packet.length += size;
    packet.calls++;
  }

  peek(): DataPacket | undefined {
    return this.#packets[this.#head];
  }

  shift(): DataPacket | undefined {
    const packet = this.#packets[this.#head];
    if (!packet) return undefined;
    if (packet === this.#open) this.#open = undefined;
    if (++this.#head * 2 >= this.#packets.length) {
      this.#packets = this.#packets.slice(this.#head);
      this.#head = 0;
    }
    return packet;
  }

  recycle({ bytes }: DataPacket): void {
    if (this.#spare.length < MAX_FLIGHT) this.#spare.push(bytes);
  }

  #addInParts(port: number, data: Uint8Array): void {
    const step = this.#packetBytes - AT.partData;
    this.#open = undefined;
    for (let offset = 0; offset < data.length; offset += step) {
      const piece = data.subarray(offset, offset + step);
      const packet = this.#begin(KIND.part, AT.partData + piece.length);
      writeUnsigned(packet.bytes, AT.partPort, 2, port);
      writeUnsigned(packet.bytes, AT.partTotal, 4, data.length);
      writeUnsigned(packet.bytes, AT.partOffset, 4, offset);
      packet.bytes.set(piece, AT.partData);
      packet.calls = Number(offset + step >= data.length);
    }
  }

  #begin(kind: number, length: number): DataPacket {
    const packet: DataPacket = {
      bytes: this.#spare.pop() ?? new Uint8Array(this.#packetBytes),
      length,
      calls: 0,
      stamp: 0,
      state: 'sent',
    };
    packet.bytes[0] = kind;
    this.#packets.push(packet);
    return packet;
  }
}
