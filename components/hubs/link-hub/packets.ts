// The link protocol's packets. docs/link-protocol.md is the specification.

import type { FwBuffer } from '../../../framework/index.js';
import { readUnsigned, writeUnsigned } from '../../common/big-endian.js';

/** Greetings bear this in their version field, and the highest version that the end speaks in a word after the others. */
export const OLDEST_VERSION = 1;
export const NEWEST_VERSION = 2;

export const KIND = {
  hello: 1,
  welcome: 2,
  map: 3,
  differs: 4,
  reset: 5,
  bye: 6,
  laneStatus: 7,
  calls: 8,
  part: 9,
  portStatus: 10,
  news: 11,
  letter: 12,
  callsWithReceipt: 13,
} as const;

/** No packet without calls or a part is longer. */
export const CONTROL_BYTES = 1024;
/** The most packets in flight: what a status can acknowledge one by one. */
export const MAX_FLIGHT = 64;
/** What a call counts for in its window besides its bytes, so that empty calls are bounded too. */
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
  /** Of a port, or in version 1 of a lane. */
  readonly number: number;
  readonly calls: number;
  readonly cost: number;
  /** Its receiver has no room, as opposed to its calls waiting for their turn. */
  readonly full: boolean;
}

/** The calls that have arrived but have not been delivered. */
export interface Backlog {
  readonly byLane: boolean;
  readonly held: readonly Held[];
  /** The range of ports of which all that hold calls are listed. */
  readonly from: number;
  readonly to: number;
  /** More lanes hold calls than are listed. */
  readonly crowded: boolean;
}

export const LAST_PORT = 0xffff;
export const NO_BACKLOG: Backlog = { byLane: false, held: [], from: 0, to: LAST_PORT, crowded: false };

/** What the receiving half of one end tells the sending half of the other. */
export interface Receipt {
  /** The latest stamp seen. Whatever was sent before it and has not arrived is lost. */
  readonly echo: number;
  /** The next sequence number needed, and a bit for each of the 64 from there that has arrived. */
  readonly next: number;
  readonly arrived: readonly [low: number, high: number];
  readonly backlog: Backlog;
}

export interface Status extends Receipt {
  /** Asks for a status in return. */
  readonly poll: boolean;
  /** Of the next new packet that this end will send. */
  readonly sequence: number;
  readonly firstCall: number;
  /** Of the peer's news that this end has. Not in version 1. */
  readonly edition: number;
}

const FLAGS_AT = 37;
const POLL = 1;
const CROWDED = 2;
const EDITION_AT = 38;
const RANGE_AT = 42;
const BY_LANE = { kind: KIND.laneStatus, heldAt: 38, heldBytes: 10 };
const BY_PORT = { kind: KIND.portStatus, heldAt: 46, heldBytes: 11 };
export const MAX_HELD_LANES = Math.floor((CONTROL_BYTES - BY_LANE.heldAt) / BY_LANE.heldBytes);
export const MAX_HELD_PORTS = Math.floor((CONTROL_BYTES - BY_PORT.heldAt) / BY_PORT.heldBytes);

/** The session and the stamp are left to be filled in. */
export function writeStatus(status: Status): Uint8Array {
  const { byLane, held, from, to, crowded } = status.backlog;
  const { kind, heldAt, heldBytes } = byLane ? BY_LANE : BY_PORT;
  const packet = new Uint8Array(heldAt + heldBytes * held.length);
  packet[0] = kind;
  const counters = [status.sequence, status.firstCall, status.echo, status.next, ...status.arrived];
  counters.forEach((value, i) => writeUnsigned(packet, AT.sequence + 4 * i, 4, value));
  packet[FLAGS_AT] = (status.poll ? POLL : 0) | (crowded ? CROWDED : 0);
  if (!byLane) {
    writeUnsigned(packet, EDITION_AT, 4, status.edition);
    writeUnsigned(packet, RANGE_AT, 2, from);
    writeUnsigned(packet, RANGE_AT + 2, 2, to);
  }
  held.forEach(({ number, calls, cost, full }, i) => {
    const at = heldAt + heldBytes * i;
    writeUnsigned(packet, at, 2, number);
    writeUnsigned(packet, at + 2, 4, calls);
    writeUnsigned(packet, at + 6, 4, cost);
    if (!byLane) packet[at + 10] = Number(full);
  });
  return packet;
}

export function readStatus(packet: Uint8Array): Status | undefined {
  const byLane = packet[0] === KIND.laneStatus;
  const { heldAt, heldBytes } = byLane ? BY_LANE : BY_PORT;
  if (packet.length < heldAt || (packet.length - heldAt) % heldBytes !== 0) return undefined;
  const word = (i: number): number => u32(packet, AT.sequence + 4 * i);
  const flags = packet[FLAGS_AT]!;
  const held: Held[] = [];
  for (let at = heldAt; at < packet.length; at += heldBytes) {
    const full = byLane || packet[at + 10] !== 0;
    held.push({ number: u16(packet, at), calls: u32(packet, at + 2), cost: u32(packet, at + 6), full });
  }
  const from = byLane ? 0 : u16(packet, RANGE_AT);
  const to = byLane ? LAST_PORT : u16(packet, RANGE_AT + 2);
  return {
    sequence: word(0),
    firstCall: word(1),
    echo: word(2),
    next: word(3),
    arrived: [word(4), word(5)],
    poll: (flags & POLL) !== 0,
    edition: byLane ? 0 : u32(packet, EDITION_AT),
    backlog: { byLane, held, from, to, crowded: byLane && (flags & CROWDED) !== 0 },
  };
}

/** What a status says when nothing is missing or held. It can ride at the end of a packet of calls. */
type PlainReceipt = Pick<Status, 'echo' | 'next' | 'edition'>;

export const RECEIPT_BYTES = 12;
const NONE_ARRIVED = [0, 0] as const;

/** Puts the receipt behind a packet of calls. Returns false for any other packet, and for one whose block has no room. */
export function addReceipt(packet: FwBuffer, { echo, next, edition }: PlainReceipt): boolean {
  const { memory, size } = packet;
  if (memory[0] !== KIND.calls || size + RECEIPT_BYTES > memory.length) return false;
  memory[0] = KIND.callsWithReceipt;
  writeUnsigned(memory, size, 4, echo);
  writeUnsigned(memory, size + 4, 4, next);
  writeUnsigned(memory, size + 8, 4, edition);
  packet.size = size + RECEIPT_BYTES;
  return true;
}

/** The status that a packet of calls with a receipt stands for. */
export function readReceipt(packet: Uint8Array): Status | undefined {
  const at = packet.length - RECEIPT_BYTES;
  if (at < AT.records) return undefined;
  return {
    sequence: u32(packet, AT.sequence),
    firstCall: u32(packet, AT.firstCall),
    echo: u32(packet, at),
    next: u32(packet, at + 4),
    arrived: NONE_ARRIVED,
    poll: false,
    edition: u32(packet, at + 8),
    backlog: NO_BACKLOG,
  };
}
