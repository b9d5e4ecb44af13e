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
/** Values of F´'s `Fw::SerializeStatus`. */
const FORMAT_ERROR = 4;
const SIZE_MISMATCH = 5;

type Damage =
  | { readonly kind: 'crc'; readonly stored: number; readonly computed: number }
  | { readonly kind: 'record'; readonly number: number; readonly status: number }
  | { readonly kind: 'surplus'; readonly records: number; readonly bytes: number };

/** A fault for which F´ has an event of its own. */
export class DamagedSequence extends Error {
  constructor(
    message: string,
    readonly damage: Damage,
  ) {
    super(message);
  }
}

/** Checks all of it, and throws an error that says what is wrong. */
export function readSequence(wire: Wire, bytes: Uint8Array): Sequence {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = file.length - 4;
  if (end < HEADER_BYTES || file.readUInt32BE(0) !== file.length - HEADER_BYTES)
    throw new Error('its size is not what its header says');
  const stored = file.readUInt32BE(end);
  const computed = crc32(file.subarray(0, end));
  if (stored !== computed) throw new DamagedSequence('its CRC is wrong', { kind: 'crc', stored, computed });

  const records: SequenceRecord[] = [];
  const count = file.readUInt32BE(4);
  let at = HEADER_BYTES;
  let ended = false;
  for (let number = 0; number < count; number++) {
    const refuse = (why: string, status = FORMAT_ERROR): Error =>
      new DamagedSequence(`record ${number} ${why}`, { kind: 'record', number, status });
    const kind = at < end ? file[at] : undefined;
    if (kind === END) {
      at = at + 1;
      ended = true;
      continue;
    }
    const start = at + RECORD_HEADER_BYTES;
    if (start > end || start + file.readUInt32BE(at + 9) > end) throw refuse('is missing or cut short', SIZE_MISMATCH);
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
  const surplus = end - at;
  if (surplus > 0)
    throw new DamagedSequence(`${surplus} byte(s) follow its last record`, {
      kind: 'surplus',
      records: count,
      bytes: surplus,
    });
  return { timeBase: file.readUInt16BE(8), timeContext: file[10]!, records };
}
