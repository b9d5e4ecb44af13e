// The ground system's binary sequence: a header, records, and a CRC-32 of both.

import { crc32 } from 'node:zlib';
import { readCommandPacket, type Wire } from '../../common/packets.js';

export interface SequenceRecord {
  readonly absolute: boolean;
  readonly seconds: number;
  readonly microseconds: number;
  readonly opcode: number;
  readonly packet: Uint8Array;
}

export interface Sequence {
  readonly timeBase: number;
  readonly timeContext: number;
  readonly records: readonly SequenceRecord[];
}

const HEADER_BYTES = 11;
const RECORD_HEADER_BYTES = 13;
const ABSOLUTE = 0;
const RELATIVE = 1;
const END = 2;

/** Checks all of it, and throws an error that says what is wrong. */
export function readSequence(wire: Wire, bytes: Uint8Array): Sequence {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = file.length - 4;
  if (end < HEADER_BYTES || file.readUInt32BE(0) !== file.length - HEADER_BYTES)
    throw new Error('its size is not what its header says');
  if (crc32(file.subarray(0, end)) !== file.readUInt32BE(end)) throw new Error('its CRC is wrong');

  const records: SequenceRecord[] = [];
  let at = HEADER_BYTES;
  let ended = false;
  for (let number = 0; number < file.readUInt32BE(4); number++) {
    const refuse = (why: string): Error => new Error(`record ${number} ${why}`);
    const kind = at < end ? file[at] : undefined;
    if (kind === END) {
      at = at + 1;
      ended = true;
      continue;
    }
    const start = at + RECORD_HEADER_BYTES;
    if (start > end || start + file.readUInt32BE(at + 9) > end) throw refuse('is missing or cut short');
    if (kind !== ABSOLUTE && kind !== RELATIVE) throw refuse('is of an unknown kind');
    const seconds = file.readUInt32BE(at + 1);
    const microseconds = file.readUInt32BE(at + 5);
    at = start + file.readUInt32BE(at + 9);
    const packet = file.subarray(start, at);
    const command = readCommandPacket(wire, packet);
    if (microseconds >= 1e6) throw refuse('has an invalid time');
    if (!command || packet.length > 0xffff) throw refuse('is not a command in this wire profile');
    if (!ended) records.push({ absolute: kind === ABSOLUTE, seconds, microseconds, opcode: command.opcode, packet });
  }
  if (at < end) throw new Error(`${end - at} byte(s) follow its last record`);
  return { timeBase: file.readUInt16BE(8), timeContext: file[10]!, records };
}
