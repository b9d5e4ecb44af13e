// A swarm packet's header: ASCII "ID", the source U32, ASCII "ID", the destination U32.

import { z } from 'zod';
import { U32, bytes, definePort } from '../../framework/index.js';
import { readUnsigned, writeUnsigned } from './big-endian.js';

export const SWARM_HEADER_BYTES = 12;
/** The destination that means every other member. */
export const BROADCAST = 0xffff_ffff;
export const MAX_SWARM_PACKET = SWARM_HEADER_BYTES + 0xffff;
const MARK = 0x4944;

export const swarmId = z
  .int()
  .min(0)
  .max(BROADCAST - 1);

/** Sends data to one member of a swarm, or with `BROADCAST` to all the others. */
export const SwarmSend = definePort('Svc.SwarmSend', { destination: U32, data: bytes(0xffff) });
/** Passes on data from another member of a swarm. */
export const SwarmRecv = definePort('Svc.SwarmRecv', { source: U32, destination: U32, data: bytes(0xffff) });

export function swarmPacket(source: number, destination: number, data: Uint8Array): Uint8Array {
  const packet = new Uint8Array(SWARM_HEADER_BYTES + data.length);
  writeUnsigned(packet, 0, 2, MARK);
  writeUnsigned(packet, 2, 4, source);
  writeUnsigned(packet, 6, 2, MARK);
  writeUnsigned(packet, 8, 4, destination);
  packet.set(data, SWARM_HEADER_BYTES);
  return packet;
}

/** Undefined unless it is a swarm packet. */
export function readSwarmHeader(packet: Uint8Array): { source: number; destination: number } | undefined {
  const fits = packet.length >= SWARM_HEADER_BYTES && packet.length <= MAX_SWARM_PACKET;
  if (!fits || readUnsigned(packet, 0, 2) !== MARK || readUnsigned(packet, 6, 2) !== MARK) return undefined;
  return { source: readUnsigned(packet, 2, 4), destination: readUnsigned(packet, 8, 4) };
}
