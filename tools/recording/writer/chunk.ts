// A chunk and its message indexes, written straight into one block. The MCAP library's builders take several times as
// long for each message, and this may run on a node's own event loop.

import type { ChunkIndex } from '@mcap/core';
import { crc32 } from 'node:zlib';
import {
  CHUNK_CRC_AT,
  CHUNK_PREFIX_BYTES,
  MARK_BYTES,
  MESSAGE_FIELD_BYTES,
  OPCODES,
  RECORD_PREFIX_BYTES,
} from '../format/layout.js';
import type { Message } from './backlog.js';

const INDEX_PREFIX_BYTES = RECORD_PREFIX_BYTES + 6;
const INDEX_ENTRY_BYTES = 16;

export const nanoseconds = (microseconds: number): bigint => BigInt(microseconds) * 1000n;

/** Little-endian fields, one after another, in a block of known size. */
class Block {
  readonly bytes: Buffer;
  readonly #view: DataView;
  at = 0;

  constructor(size: number) {
    this.bytes = Buffer.alloc(size);
    this.#view = new DataView(this.bytes.buffer, this.bytes.byteOffset, size);
  }

  beginRecord(opcode: number, length: number): void {
    this.bytes[this.at++] = opcode;
    this.size(length);
  }

  u16(value: number): void {
    this.#view.setUint16(this.at, value, true);
    this.at += 2;
  }

  u32(value: number): void {
    this.#view.setUint32(this.at, value, true);
    this.at += 4;
  }

  /** Sizes have 64 bits, but none within a chunk needs more than 32. */
  size(value: number): void {
    this.u32(value);
    this.u32(0);
  }

  time(microseconds: number): void {
    this.#view.setBigUint64(this.at, nanoseconds(microseconds), true);
    this.at += 8;
  }

  append(data: string | Uint8Array): void {
    if (typeof data === 'string') {
      this.at += this.bytes.write(data, this.at);
      return;
    }
    this.bytes.set(data, this.at);
    this.at += data.length;
  }
}

interface Placement {
  /** Where in the file the bytes will go. */
  readonly offset: number;
  readonly markOf: (chunkBytes: number) => Uint8Array;
}

export interface EncodedChunk {
  /** Its mark, the chunk and its message indexes. */
  readonly bytes: Uint8Array;
  /** Its entry for the summary. */
  readonly index: ChunkIndex;
}

export function encodeChunk(
  messages: readonly Message[],
  declarations: readonly Uint8Array[],
  channelOf: (topic: string) => number,
  { offset, markOf }: Placement,
): EncodedChunk {
  const lengths = messages.map(({ data }) => MESSAGE_FIELD_BYTES + Buffer.byteLength(data));
  const recordsBytes =
    declarations.reduce((sum, { length }) => sum + length, 0) +
    lengths.reduce((sum, length) => sum + RECORD_PREFIX_BYTES + length, 0);
  const chunkBytes = CHUNK_PREFIX_BYTES + recordsBytes;
  const channels = new Set(messages.map(({ topic }) => topic)).size;
  const indexesBytes = channels * INDEX_PREFIX_BYTES + messages.length * INDEX_ENTRY_BYTES;
  const start = messages[0]!.at;
  const end = messages.at(-1)!.at;

  const block = new Block(MARK_BYTES + chunkBytes + indexesBytes);
  block.append(markOf(chunkBytes));
  block.beginRecord(OPCODES.chunk, chunkBytes - RECORD_PREFIX_BYTES);
  block.time(start);
  block.time(end);
  block.size(recordsBytes);
  // The CRC, which is filled in below, and the empty name of the compression.
  block.u32(0);
  block.u32(0);
  block.size(recordsBytes);

  const recordsAt = block.at;
  const placesByChannel = new Map<number, { at: number; offset: number }[]>();
  for (const declaration of declarations) block.append(declaration);
  for (const [number, { topic, at, time, data }] of messages.entries()) {
    const channel = channelOf(topic);
    if (!placesByChannel.has(channel)) placesByChannel.set(channel, []);
    placesByChannel.get(channel)!.push({ at, offset: block.at - recordsAt });
    block.beginRecord(OPCODES.message, lengths[number]!);
    block.u16(channel);
    block.u32(0);
    block.time(at);
    block.time(time);
    block.append(data);
  }
  block.bytes.writeUInt32LE(crc32(block.bytes.subarray(recordsAt, block.at)), MARK_BYTES + CHUNK_CRC_AT);

  const messageIndexOffsets = new Map<number, bigint>();
  for (const [channel, places] of placesByChannel) {
    messageIndexOffsets.set(channel, BigInt(offset + block.at));
    const entriesBytes = places.length * INDEX_ENTRY_BYTES;
    block.beginRecord(OPCODES.messageIndex, INDEX_PREFIX_BYTES - RECORD_PREFIX_BYTES + entriesBytes);
    block.u16(channel);
    block.u32(entriesBytes);
    for (const place of places) {
      block.time(place.at);
      block.size(place.offset);
    }
  }

  const index = {
    messageStartTime: nanoseconds(start),
    messageEndTime: nanoseconds(end),
    chunkStartOffset: BigInt(offset + MARK_BYTES),
    chunkLength: BigInt(chunkBytes),
    messageIndexOffsets,
    messageIndexLength: BigInt(indexesBytes),
    compression: '',
    compressedSize: BigInt(recordsBytes),
    uncompressedSize: BigInt(recordsBytes),
  };
  return { bytes: block.bytes, index };
}
