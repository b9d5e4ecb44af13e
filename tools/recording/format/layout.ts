// The fixed parts of a recording's file. docs/recording-format.md describes them.

import { crc32 } from 'node:zlib';

/** It rises only when an older reader would misread the file. */
export const FORMAT_VERSION = 1;

/** The name of the metadata record that follows the header. */
export const METADATA_NAME = 'tprime.recording';
/** The name of the attachment that follows the metadata. */
export const DESCRIPTION_NAME = 'tprime/description.json';

export const MAX_DESCRIPTION_BYTES = 128 * 1024 * 1024;
const MAX_CHUNK_BYTES = 64 * 1024 * 1024;

/** The base of a message's time tag, unless it names another. */
export const WORKSTATION_TIME = 2;

export const MAGIC = Buffer.from('\x89MCAP0\r\n', 'latin1');
export const OPCODES = { header: 1, channel: 4, message: 5, chunk: 6, messageIndex: 7, mark: 0x80 } as const;

/** The opcode and the length that start each MCAP record. */
export const RECORD_PREFIX_BYTES = 9;
/** In a message record: the channel, the sequence number, the log time and the publish time. */
export const MESSAGE_FIELD_BYTES = 22;
/** In a chunk record: all that comes before its records, when it is not compressed. */
export const CHUNK_PREFIX_BYTES = 49;
export const CHUNK_CRC_AT = 33;

export const SYNC_BYTES = 16;
export const MARK_BYTES = RECORD_PREFIX_BYTES + SYNC_BYTES + 36;

/**
 * A private record before each chunk, and one more after the last. It begins with random bytes that are the file's own,
 * so a reader can find the next chunk from any place, with no index.
 */
export interface Mark {
  /** How many chunks come before it. */
  readonly number: number;
  /** The size of the chunk record that follows. It is 0 in the mark that ends a file. */
  readonly chunkBytes: number;
  /** The log times of the chunk's first and last message, in microseconds. */
  readonly start: number;
  readonly end: number;
  /** How far the wall clock has been stepped since the run began, in microseconds. */
  readonly clockStep: number;
}

export function encodeMark(sync: Uint8Array, mark: Mark): Buffer {
  const bytes = Buffer.alloc(MARK_BYTES);
  let at = bytes.writeUInt8(OPCODES.mark);
  at = bytes.writeBigUInt64LE(BigInt(MARK_BYTES - RECORD_PREFIX_BYTES), at);
  bytes.set(sync, at);
  at = bytes.writeUInt32LE(mark.number, at + SYNC_BYTES);
  at = bytes.writeUInt32LE(mark.chunkBytes, at);
  for (const microseconds of [mark.start, mark.end, mark.clockStep])
    at = bytes.writeBigInt64LE(BigInt(microseconds), at);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, at)), at);
  return bytes;
}

/** Undefined if it is damaged. */
export function decodeMark(bytes: Buffer): Mark | undefined {
  const fields = bytes.subarray(RECORD_PREFIX_BYTES + SYNC_BYTES);
  if (bytes.length !== MARK_BYTES || crc32(bytes.subarray(0, -4)) !== fields.readUInt32LE(32)) return undefined;
  const mark = {
    number: fields.readUInt32LE(0),
    chunkBytes: fields.readUInt32LE(4),
    start: Number(fields.readBigInt64LE(8)),
    end: Number(fields.readBigInt64LE(16)),
    clockStep: Number(fields.readBigInt64LE(24)),
  };
  const hasTimes = mark.start >= 0 && mark.start <= mark.end && [mark.end, mark.clockStep].every(Number.isSafeInteger);
  return hasTimes && mark.chunkBytes <= MAX_CHUNK_BYTES ? mark : undefined;
}
