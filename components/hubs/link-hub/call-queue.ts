import { IntrusiveList, ListNode } from '../../../framework/containers/index.js';
import { copyBytes, writeUnsigned } from '../../common/big-endian.js';
import { AT, KIND, MAX_FLIGHT, RECORD_HEADER_BYTES, u16, u32 } from './packets.js';

/** Calls on their way to the peer: whole ones, or one part of a large one. */
export interface DataPacket {
  readonly bytes: Uint8Array;
  readonly length: number;
  /** How many calls end in it. */
  readonly calls: number;
}

export type VisitCall = (port: number, size: number) => void;

/** Visits each call that ends in a packet. */
export function forEachCall({ bytes, length, calls }: DataPacket, visit: VisitCall): void {
  if (bytes[0] === KIND.part) {
    if (calls > 0) visit(u16(bytes, AT.partPort), u32(bytes, AT.partTotal));
    return;
  }
  for (let at: number = AT.records; at < length;) {
    const size = u16(bytes, at + 2);
    visit(u16(bytes, at), size);
    at += RECORD_HEADER_BYTES + size;
  }
}

/** Blocks of one packet's size, which are used again. */
export class Blocks {
  readonly #spare: Uint8Array[] = [];

  constructor(readonly size: number) {}

  take(): Uint8Array {
    return this.#spare.pop() ?? new Uint8Array(this.size);
  }

  giveBack(block: Uint8Array): void {
    if (this.#spare.length < MAX_FLIGHT) this.#spare.push(block);
  }
}

/** Calls laid out as in a packet, so that a whole batch can leave without being copied. */
class Batch extends ListNode {
  start: number = AT.records;
  end: number = AT.records;
  calls = 0;

  constructor(readonly bytes: Uint8Array) {
    super();
  }
}

class LargeCall extends ListNode {
  /** How much of it has left. */
  offset = 0;

  constructor(
    readonly port: number,
    readonly data: Uint8Array,
  ) {
    super();
  }
}

/** The calls of one priority that have not been sent yet, in order. It makes packets of whatever size is asked for. */
export class CallQueue {
  /** Oldest first. */
  readonly #entries = new IntrusiveList<Batch | LargeCall>();
  /** The call that is leaving in parts. It comes before all the entries. */
  #leaving: LargeCall | undefined;

  constructor(private readonly blocks: Blocks) {}

  get empty(): boolean {
    return this.#leaving === undefined && this.#entries.empty;
  }

  /** The port of a call of which only some parts have left. */
  get unfinishedPort(): number | undefined {
    return this.#leaving?.port;
  }

  add(port: number, data: Uint8Array): void {
    const size = RECORD_HEADER_BYTES + data.length;
    if (AT.records + size > this.blocks.size) {
      this.#entries.push(new LargeCall(port, new Uint8Array(data)));
      return;
    }
    const batch = this.#batchWithRoom(size);
    writeUnsigned(batch.bytes, batch.end, 2, port);
    writeUnsigned(batch.bytes, batch.end + 2, 2, data.length);
    copyBytes(data, 0, data.length, batch.bytes, batch.end + RECORD_HEADER_BYTES);
    batch.end += size;
    batch.calls++;
  }

  /** The port of the next call, if that would have to begin leaving in parts. */
  portToSplit(packetBytes: number): number | undefined {
    const next = this.#leaving ? undefined : this.#entries.first;
    if (!(next instanceof Batch)) return next?.port;
    const size = RECORD_HEADER_BYTES + u16(next.bytes, next.start + 2);
    return AT.records + size > packetBytes ? u16(next.bytes, next.start) : undefined;
  }

  /** The next packet, of at most `packetBytes`. The queue must not be empty. */
  take(packetBytes: number): DataPacket {
    if (this.portToSplit(packetBytes) !== undefined) this.#leaving = this.#removeFirstCall();
    if (this.#leaving) return this.#takePart(this.#leaving, packetBytes);

    const batch = this.#entries.first as Batch;
    if (batch.start > AT.records || batch.end > packetBytes) return this.#takeSome(batch, packetBytes);
    this.#entries.shift();
    batch.bytes[0] = KIND.calls;
    return { bytes: batch.bytes, length: batch.end, calls: batch.calls };
  }

  /** Gives up a call of which only some parts have left. */
  abandonUnfinished(visit: VisitCall): void {
    if (this.#leaving) visit(this.#leaving.port, this.#leaving.data.length);
    this.#leaving = undefined;
  }

  /** Removes the calls that have not begun to leave and for which `remove` is true, asking for the oldest first. */
  removeCalls(remove: (port: number, size: number) => boolean): void {
    const entries = [...this.#entries];
    this.#entries.clear();
    for (const entry of entries) {
      if (entry instanceof LargeCall) {
        if (!remove(entry.port, entry.data.length)) this.#entries.push(entry);
        continue;
      }
      for (let at = entry.start; at < entry.end;) {
        const port = u16(entry.bytes, at);
        const start = at + RECORD_HEADER_BYTES;
        at = start + u16(entry.bytes, at + 2);
        if (!remove(port, at - start)) this.add(port, entry.bytes.subarray(start, at));
      }
      this.blocks.giveBack(entry.bytes);
    }
  }

  #batchWithRoom(size: number): Batch {
    const { last } = this.#entries;
    if (last instanceof Batch && last.end + size <= this.blocks.size) return last;
    const batch = new Batch(this.blocks.take());
    this.#entries.push(batch);
    return batch;
  }

  #takeSome(batch: Batch, packetBytes: number): DataPacket {
    let end = batch.start;
    let calls = 0;
    while (end < batch.end) {
      const next = end + RECORD_HEADER_BYTES + u16(batch.bytes, end + 2);
      if (AT.records + next - batch.start > packetBytes) break;
      end = next;
      calls++;
    }
    const bytes = this.blocks.take();
    const length = AT.records + end - batch.start;
    bytes[0] = KIND.calls;
    copyBytes(batch.bytes, batch.start, end, bytes, AT.records);
    this.#consume(batch, end, calls);
    return { bytes, length, calls };
  }

  #takePart(call: LargeCall, packetBytes: number): DataPacket {
    const piece = call.data.subarray(call.offset, call.offset + packetBytes - AT.partData);
    const bytes = this.blocks.take();
    bytes[0] = KIND.part;
    writeUnsigned(bytes, AT.partPort, 2, call.port);
    writeUnsigned(bytes, AT.partTotal, 4, call.data.length);
    writeUnsigned(bytes, AT.partOffset, 4, call.offset);
    bytes.set(piece, AT.partData);
    call.offset += piece.length;
    const isLast = call.offset === call.data.length;
    if (isLast) this.#leaving = undefined;
    return { bytes, length: AT.partData + piece.length, calls: Number(isLast) };
  }

  #removeFirstCall(): LargeCall {
    const entry = this.#entries.first!;
    if (entry instanceof LargeCall) {
      this.#entries.shift();
      return entry;
    }
    const start = entry.start + RECORD_HEADER_BYTES;
    const end = start + u16(entry.bytes, entry.start + 2);
    const call = new LargeCall(u16(entry.bytes, entry.start), entry.bytes.slice(start, end));
    this.#consume(entry, end, 1);
    return call;
  }

  #consume(batch: Batch, end: number, calls: number): void {
    batch.start = end;
    batch.calls -= calls;
    if (batch.calls > 0) return;
    this.#entries.shift();
    this.blocks.giveBack(batch.bytes);
  }
}
