import { AT, KIND, MAX_FLIGHT, RECORD_HEADER_BYTES, ahead, u16, u32, type Receipt } from './packets.js';
import type { LinkHubConfig } from './settings.js';

interface ReceiverHost {
  /** The bytes are valid only during the call. */
  readonly deliver: (port: number, bytes: Uint8Array, start: number, end: number) => void;
  readonly lost: (calls: number) => void;
  readonly malformed: () => void;
}

interface Assembly {
  readonly port: number;
  readonly bytes: Uint8Array;
  filled: number;
}

/** The receiving half of a link: puts packets in order, drops repeats, and rejoins large calls. */
export class Receiver {
  /** How many calls have come in this session. The count wraps. */
  nextCall = 0;
  readonly #config: LinkHubConfig;
  readonly #host: ReceiverHost;
  /** Those that came before their turn, by sequence number. */
  readonly #early = new Map<number, Uint8Array>();
  /** By lane. */
  readonly #assemblies = new Map<number, Assembly>();
  #next = 0;

  constructor(config: LinkHubConfig, host: ReceiverHost) {
    this.#config = config;
    this.#host = host;
  }

  /** The sequence number that it needs, unless later ones have come before it. */
  get nextInOrder(): number | undefined {
    return this.#early.size === 0 ? this.#next : undefined;
  }

  get receipt(): Pick<Receipt, 'next' | 'arrived'> {
    const arrived: [number, number] = [0, 0];
    for (const sequence of this.#early.keys()) {
      const offset = ahead(sequence, this.#next);
      arrived[offset >> 5]! |= 1 << (offset & 31);
    }
    return { next: this.#next, arrived };
  }

  /** What follows `end` is not part of the calls. */
  take(packet: Uint8Array, end: number): void {
    if (end < (packet[0] === KIND.part ? AT.partData : AT.records)) return this.#host.malformed();
    const sequence = u32(packet, AT.sequence);
    this.passedBy(sequence, u32(packet, AT.firstCall));
    const offset = ahead(sequence, this.#next);
    if (offset > 0 && offset < MAX_FLIGHT) this.#early.set(sequence, new Uint8Array(packet.subarray(0, end)));
    if (offset !== 0) return;
    this.#takeInTurn(packet, end);
    if (this.#early.size > 0) this.#takeEarly();
  }

  /** The sender has got this far. On a best-effort link, what is missing by then is given up. */
  passedBy(sequence: number, firstCall: number): void {
    if (this.#config.delivery === 'reliable' || ahead(sequence, this.#next) <= 0) return;
    this.#host.lost(Math.max(0, ahead(firstCall, this.nextCall)));
    this.#next = sequence;
    this.nextCall = firstCall;
    this.#assemblies.clear();
  }

  restart(): void {
    this.#early.clear();
    this.#assemblies.clear();
    this.#next = 0;
    this.nextCall = 0;
  }

  #takeInTurn(packet: Uint8Array, end: number): void {
    this.#next = (this.#next + 1) >>> 0;
    if (packet[0] === KIND.part) this.#assemble(packet);
    else this.#unpack(packet, end);
  }

  /** Takes those that came early and whose turn it now is. */
  #takeEarly(): void {
    for (let due = this.#early.get(this.#next); due; due = this.#early.get(this.#next)) {
      this.#early.delete(this.#next);
      this.#takeInTurn(due, due.length);
    }
  }

  #unpack(packet: Uint8Array, end: number): void {
    const ports = this.#config.receives.length;
    const { deliver } = this.#host;
    for (let at: number = AT.records; at < end;) {
      const port = u16(packet, at);
      const start = at + RECORD_HEADER_BYTES;
      at = start + u16(packet, at + 2);
      if (at > end || port >= ports) return this.#host.malformed();
      this.nextCall = (this.nextCall + 1) >>> 0;
      deliver(port, packet, start, at);
    }
  }

  #assemble(packet: Uint8Array): void {
    const port = u16(packet, AT.partPort);
    const total = u32(packet, AT.partTotal);
    const offset = u32(packet, AT.partOffset);
    const piece = packet.subarray(AT.partData);
    const lane = this.#config.receives[port]?.lane;
    if (lane === undefined || total > this.#config.maxCallBytes || offset + piece.length > total)
      return this.#host.malformed();

    if (offset === 0) this.#assemblies.set(lane, { port, bytes: new Uint8Array(total), filled: 0 });
    const assembly = this.#assemblies.get(lane);
    if (assembly?.port === port && assembly.bytes.length === total && assembly.filled === offset) {
      assembly.bytes.set(piece, offset);
      assembly.filled += piece.length;
    }
    if (offset + piece.length < total) return;
    this.nextCall = (this.nextCall + 1) >>> 0;
    this.#assemblies.delete(lane);
    if (assembly?.filled === total) this.#host.deliver(assembly.port, assembly.bytes, 0, total);
    else this.#host.lost(1);
  }
}
