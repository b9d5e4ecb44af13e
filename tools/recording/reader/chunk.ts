import { crc32 } from 'node:zlib';
import {
  CHUNK_CRC_AT,
  CHUNK_PREFIX_BYTES,
  MESSAGE_FIELD_BYTES,
  OPCODES,
  RECORD_PREFIX_BYTES,
} from '../format/layout.js';

/** In a channel record: the two ids, and the length of the topic. */
const TOPIC_AT = 8;

export interface StoredMessage {
  readonly topic: string;
  /** Its log time and its publish time, in microseconds. */
  readonly at: number;
  readonly time: number;
  readonly data: Buffer;
}

/** Nanoseconds since 1970 are beyond what a double holds exactly, so each half is divided by itself. */
function microsecondsAt(bytes: Buffer, at: number): number {
  const high = bytes.readUInt32LE(at + 4);
  return Math.floor(high / 1000) * 2 ** 32 + Math.floor(((high % 1000) * 2 ** 32 + bytes.readUInt32LE(at)) / 1000);
}

/** The messages of a chunk record, on the topics that are wanted. Throws if it is damaged. */
export function* messagesIn(chunk: Buffer, isWanted: (topic: string) => boolean): Generator<StoredMessage> {
  const records = chunk.subarray(CHUNK_PREFIX_BYTES);
  if (crc32(records) !== chunk.readUInt32LE(CHUNK_CRC_AT)) throw new Error('its CRC is wrong');
  const topics = new Map<number, string | false>();
  for (let at = 0; at < records.length;) {
    const opcode = records[at];
    const start = at + RECORD_PREFIX_BYTES;
    at = start + records.readUInt32LE(at + 1) + 2 ** 32 * records.readUInt32LE(at + 5);
    if (at > records.length) throw new Error('a record is longer than its chunk');
    if (opcode === OPCODES.channel) {
      const end = Math.min(at, start + TOPIC_AT + records.readUInt32LE(start + 4));
      const topic = records.toString('utf8', start + TOPIC_AT, end);
      topics.set(records.readUInt16LE(start), isWanted(topic) && topic);
    }
    if (opcode !== OPCODES.message) continue;
    const topic = topics.get(records.readUInt16LE(start));
    if (topic === undefined || at - start < MESSAGE_FIELD_BYTES) throw new Error('a message is malformed');
    if (topic === false) continue;
    yield {
      topic,
      at: microsecondsAt(records, start + 6),
      time: microsecondsAt(records, start + 14),
      data: records.subarray(start + MESSAGE_FIELD_BYTES, at),
    };
  }
}
