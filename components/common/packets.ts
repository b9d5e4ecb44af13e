// F´'s packets: a descriptor, whose width depends on the wire profile, and then the contents.

import type { Time } from '../../framework/index.js';
import { readUnsigned, writeUnsigned } from './big-endian.js';

export const DESCRIPTOR = { command: 0, telemetry: 1, event: 2, file: 3 } as const;

/** The most that a Com port carries. */
export const MAX_COM_BYTES = 0xffff;

export interface Wire {
  /** It is 1 only on the ground, for a vehicle whose dictionary says so. */
  readonly descriptorBytes: 1 | 2 | 4;
}

export function packetOf({ descriptorBytes }: Wire, descriptor: number, ...parts: Uint8Array[]): Uint8Array {
  const packet = Buffer.concat([new Uint8Array(descriptorBytes), ...parts]);
  packet.writeUIntBE(descriptor, 0, descriptorBytes);
  return packet;
}

/** Undefined if the packet is too short to have one. */
export function descriptorOf({ descriptorBytes }: Wire, packet: Uint8Array): number | undefined {
  if (packet.length < descriptorBytes) return undefined;
  return descriptorBytes === 1 ? packet[0] : readUnsigned(packet, 0, descriptorBytes);
}

/** Undefined unless it is a command packet with a whole opcode. */
export function readCommandPacket(wire: Wire, packet: Uint8Array): { opcode: number; args: Uint8Array } | undefined {
  const argsAt = wire.descriptorBytes + 4;
  if (packet.length < argsAt || descriptorOf(wire, packet) !== DESCRIPTOR.command) return undefined;
  return { opcode: readUnsigned(packet, wire.descriptorBytes, 4), args: packet.subarray(argsAt) };
}

export const ANY_TIME_BASE = 0xffff;
const LAST_KNOWN_TIME_BASE = 3;

/** An event or a channel's value. A time base that the ground system does not know would stop it, so none is sent. */
export function taggedEntry(id: number, time: Time, body: Uint8Array): Uint8Array {
  const entry = new Uint8Array(15 + body.length);
  writeUnsigned(entry, 0, 4, id);
  writeUnsigned(entry, 4, 2, time.base > LAST_KNOWN_TIME_BASE ? ANY_TIME_BASE : time.base);
  entry[6] = time.context;
  writeUnsigned(entry, 7, 4, time.seconds);
  writeUnsigned(entry, 11, 4, Math.min(time.microseconds, 999_999));
  entry.set(body, 15);
  return entry;
}
