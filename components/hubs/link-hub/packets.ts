// The link protocol's packets. docs/link-protocol.md is the specification.

import { readUnsigned, writeUnsigned } from '../../common/big-endian.js';

export const VERSION = 1;

export const KIND = {
  hello: 1,
  welcome: 2,
  map: 3,
  differs: 4,
  reset: 5,
  bye: 6,
  status: 7,
  calls: 8,
  part: 9,
} as const;

/** No packet but `calls` and `part` is longer. */
export const CONTROL_BYTES = 1024;
/** The most packets in flight: what a status can acknowledge one by one. */
export const MAX_FLIGHT = 64;
/** What a call counts for in its lane's window besides its bytes, so that empty calls are bounded too. */
export const CALL_COST = 32;

/** Where fields are. From `reset` on, every kind starts with the session. */
export const AT = {
  session: 1,
  stamp: 9,
  sequence: 13,
  firstCall: 17,
  records: 21,
  partPort: 21,
  partTotal: 23,
  partOffset: 27,
  partData: 31,
} as const;
export const SESSION_BYTES = 9;
export const RECORD_HEADER_BYTES = 4;

export const u16 = (bytes: Uint8Array, at: number): number => readUnsigned(bytes, at, 2);
export const u32 = (bytes: Uint8Array, at: number): number => readUnsigned(bytes, at, 4);

/** How far `a` is ahead of `b`, for counters that wrap at 2^32. */
export const ahead = (a: number, b: number): number => (a - b) | 0;

/** A packet of one kind whose fields are all U32. */
export function words(kind: number, ...values: number[]): Uint8Array {
  const packet = new Uint8Array(1 + 4 * values.length);
  packet[0] = kind;
  for (let i = 0; i < values.length; i++) writeUnsigned(packet, 1 + 4 * i, 4, values[i]!);
  return packet;
}

export interface Held {
  readonly lane: number;
  readonly calls: number;
  readonly cost: number;
}

/** What the receiving half of one end tells the sending half of the other. */
export interface Receipt {
  /** The latest stamp seen. Whatever was sent before it and has not arrived is lost. */
  readonly echo: number;
  /** The next sequence number needed, and a bit for each of the 64 from there that has arrived. */
  readonly next: number;
  readonly arrived: readonly [low: number, high: number];
  /** Lanes with calls that have arrived but not been delivered. */
  readonly held: readonly Held[];
  /** More lanes hold calls than are listed. */
  readonly crowded: boolean;
}

export interface Status extends Receipt {
  /** Asks for a status in return. */
  readonly poll: boolean;
  /** Of the next new packet that this end will send. */
  readonly sequence: number;
  readonly firstCall: number;
}

const STATUS_BYTES = 38;
const HELD_BYTES = 10;
export const MAX_HELD = Math.floor((CONTROL_BYTES - STATUS_BYTES) / HELD_BYTES);

/** The session and the stamp are left to be filled in. */
export function writeStatus(status: Status): Uint8Array {
  const packet = new Uint8Array(STATUS_BYTES + HELD_BYTES * status.held.length);
  packet[0] = KIND.status;
  [status.sequence, status.firstCall, status.echo, status.next, ...status.arrived].forEach((value, i) =>
    writeUnsigned(packet, AT.sequence + 4 * i, 4, value),
  );
  packet[STATUS_BYTES - 1] = Number(status.poll) | (Number(status.crowded) << 1);
  status.held.forEach(({ lane, calls, cost }, i) => {
    const at = STATUS_BYTES + HELD_BYTES * i;
    writeUnsigned(packet, at, 2, lane);
    writeUnsigned(packet, at + 2, 4, calls);
    writeUnsigned(packet, at + 6, 4, cost);
  });
  return packet;
}

export function readStatus(packet: Uint8Array): Status | undefined {
  if (packet.length < STATUS_BYTES || (packet.length - STATUS_BYTES) % HELD_BYTES !== 0) return undefined;
  const word = (i: number): number => u32(packet, AT.sequence + 4 * i);
  const flags = packet[STATUS_BYTES - 1]!;
  const held: Held[] = [];
  for (let at = STATUS_BYTES; at < packet.length; at += HELD_BYTES) {
    held.push({ lane: u16(packet, at), calls: u32(packet, at + 2), cost: u32(packet, at + 6) });
  }
  return {
    sequence: word(0),
    firstCall: word(1),
    echo: word(2),
    next: word(3),
    arrived: [word(4), word(5)],
    poll: (flags & 1) !== 0,
    crowded: (flags & 2) !== 0,
    held,
  };
}
