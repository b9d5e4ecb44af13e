import { McapRecordBuilder, Opcode, type Channel, type Schema } from '@mcap/core';
import { randomBytes } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { VERSION } from '../../../config/version.js';
import { messageSchema } from '../format/json-schema.js';
import { DESCRIPTION_NAME, FORMAT_VERSION, MAGIC, METADATA_NAME, SYNC_BYTES, encodeMark } from '../format/layout.js';
import type { Topic } from '../format/topics.js';
import type { Message } from './backlog.js';
import { encodeChunk, nanoseconds, type EncodedChunk } from './chunk.js';

/** MCAP numbers channels and schemas in 16 bits. */
const MAX_CHANNELS = 0xffff;
/** The summary is kept in memory until the file ends. */
const MAX_SUMMARY_BYTES = 8 * 1024 * 1024;
/** For the last mark, the footer, and the records of the summary that do not grow. */
const ENDING_BYTES = 1024;
const COUNT_BYTES = 10;

/** What the files of one run have in common. */
export interface RunHead {
  readonly run: string;
  readonly description: Uint8Array;
  readonly topics: ReadonlyMap<string, Topic>;
}

interface Declared {
  readonly id: number;
  /** The records that declare it. Each chunk repeats the channel's, so that it can be read alone. */
  readonly channel: Uint8Array;
  readonly schema: Uint8Array;
  messages: number;
}

interface Draft extends EncodedChunk {
  /** The channels of its messages, by topic, and those of them that the file has not had before. */
  readonly used: ReadonlyMap<string, Declared>;
  readonly fresh: readonly Declared[];
}

const builder = new McapRecordBuilder();

function built(write: (records: McapRecordBuilder) => unknown): Uint8Array {
  builder.reset();
  write(builder);
  return builder.buffer;
}

function declare(topic: string, { fields }: Topic, id: number): Declared {
  const channel: Channel = {
    id,
    schemaId: fields ? id : 0,
    topic,
    messageEncoding: fields ? 'json' : 'tprime.journal',
    metadata: new Map(),
  };
  const schema: Schema | undefined = fields && {
    id,
    name: `tprime${topic.replaceAll('/', '.')}`,
    encoding: 'jsonschema',
    data: Buffer.from(messageSchema(fields)),
  };
  return {
    id,
    channel: built((records) => records.writeChannel(channel)),
    schema: built((records) => schema && records.writeSchema(schema)),
    messages: 0,
  };
}

/** Makes the bytes of one file: its head, then chunks, then its summary. It touches no disk. */
export class PartBuilder {
  readonly head: Uint8Array;
  readonly #topics: RunHead['topics'];
  readonly #maxBytes: number;
  readonly #sync = randomBytes(SYNC_BYTES);
  readonly #channels = new Map<string, Declared>();
  readonly #chunkIndexes = new McapRecordBuilder();
  readonly #metadataIndex: Uint8Array;
  readonly #attachmentIndex: Uint8Array;
  #size: number;
  #summaryBytes = ENDING_BYTES;
  #chunks = 0;
  #start = 0;
  #end = 0;

  /** `part` counts the run's files from 1. */
  constructor({ run, description, topics }: RunHead, part: number, maxBytes: number) {
    this.#topics = topics;
    this.#maxBytes = maxBytes;
    const facts = { version: String(FORMAT_VERSION), run, part: String(part), sync: this.#sync.toString('hex') };
    const attachment = { name: DESCRIPTION_NAME, mediaType: 'application/json', logTime: 0n, createTime: 0n };

    const head = new McapRecordBuilder();
    head.writeMagic();
    head.writeHeader({ profile: '', library: `tprime ${VERSION}` });
    const metadataAt = BigInt(head.length);
    const metadataBytes = head.writeMetadata({ name: METADATA_NAME, metadata: new Map(Object.entries(facts)) });
    const attachmentAt = BigInt(head.length);
    const attachmentBytes = head.writeAttachment({ ...attachment, data: description });
    this.head = head.buffer;
    this.#size = head.length;

    this.#metadataIndex = built((records) =>
      records.writeMetadataIndex({ name: METADATA_NAME, offset: metadataAt, length: metadataBytes }),
    );
    const place = { offset: attachmentAt, length: attachmentBytes, dataSize: BigInt(description.length) };
    this.#attachmentIndex = built((records) => records.writeAttachmentIndex({ ...attachment, ...place }));
  }

  /** Gives the next bytes of the file, or nothing if it is full. `messages` are in order, and not empty. */
  chunk(messages: readonly Message[], clockStep: number): Uint8Array | undefined {
    const draft = this.#draft(messages, clockStep);
    if (!draft) return undefined;
    const { bytes, index, used, fresh } = draft;
    const added = fresh.reduce((sum, { schema, channel }) => sum + schema.length + channel.length + COUNT_BYTES, 0);
    const summaryBytes = this.#summaryBytes + added + built((records) => records.writeChunkIndex(index)).length;
    const fits = this.#size + bytes.length + summaryBytes <= this.#maxBytes && summaryBytes <= MAX_SUMMARY_BYTES;
    if (!fits && this.#chunks > 0) return undefined;

    for (const [topic, declared] of used) this.#channels.set(topic, declared);
    for (const { topic } of messages) used.get(topic)!.messages++;
    this.#chunkIndexes.writeChunkIndex(index);
    this.#summaryBytes = summaryBytes;
    this.#size += bytes.length;
    if (this.#chunks++ === 0) this.#start = messages[0]!.at;
    this.#end = messages.at(-1)!.at;
    return bytes;
  }

  /** The bytes that `chunk` would give if there were room. They are not counted as a part of the file. */
  trialChunk(messages: readonly Message[], clockStep: number): Uint8Array | undefined {
    return this.#draft(messages, clockStep)?.bytes;
  }

  /** The last bytes of the file. */
  ending(clockStep: number): Uint8Array {
    const end = this.#end;
    const mark = encodeMark(this.#sync, { number: this.#chunks, chunkBytes: 0, start: end, end, clockStep });
    // Each chunk has a CRC of its own, so the data section is given none.
    const dataEnd = built((records) => records.writeDataEnd({ dataSectionCrc: 0 }));
    const summaryStart = this.#size + mark.length + dataEnd.length;

    const groups = this.#summaryGroups().filter(([, bytes]) => bytes.length > 0);
    const tail = new McapRecordBuilder();
    let groupStart = summaryStart;
    for (const [groupOpcode, { length }] of groups) {
      tail.writeSummaryOffset({ groupOpcode, groupStart: BigInt(groupStart), groupLength: BigInt(length) });
      groupStart += length;
    }
    tail.writeFooter({ summaryStart: BigInt(summaryStart), summaryOffsetStart: BigInt(groupStart), summaryCrc: 0 });

    const summary = Buffer.concat([...groups.map(([, bytes]) => bytes), tail.buffer]);
    summary.writeUInt32LE(crc32(summary.subarray(0, -4)), summary.length - 4);
    return Buffer.concat([mark, dataEnd, summary, MAGIC]);
  }

  /** Gives nothing if the file has no ids left for its channels. */
  #draft(messages: readonly Message[], clockStep: number): Draft | undefined {
    const used = new Map<string, Declared>();
    const fresh: Declared[] = [];
    for (const { topic } of messages) {
      if (used.has(topic)) continue;
      const known = this.#channels.get(topic);
      const id = this.#channels.size + fresh.length + 1;
      if (!known && id > MAX_CHANNELS) return undefined;
      const declared = known ?? declare(topic, this.#topics.get(topic)!, id);
      if (!known) fresh.push(declared);
      used.set(topic, declared);
    }

    const declarations = [...fresh.map(({ schema }) => schema), ...[...used.values()].map(({ channel }) => channel)];
    const start = messages[0]!.at;
    const end = messages.at(-1)!.at;
    const encoded = encodeChunk(messages, declarations, (topic) => used.get(topic)!.id, {
      offset: this.#size,
      markOf: (chunkBytes) => encodeMark(this.#sync, { number: this.#chunks, chunkBytes, start, end, clockStep }),
    });
    return { ...encoded, used, fresh };
  }

  #summaryGroups(): [opcode: number, bytes: Uint8Array][] {
    const channels = [...this.#channels.values()];
    const statistics = built((records) =>
      records.writeStatistics({
        messageCount: BigInt(channels.reduce((sum, { messages }) => sum + messages, 0)),
        schemaCount: channels.filter(({ schema }) => schema.length > 0).length,
        channelCount: channels.length,
        attachmentCount: 1,
        metadataCount: 1,
        chunkCount: this.#chunks,
        messageStartTime: nanoseconds(this.#start),
        messageEndTime: nanoseconds(this.#end),
        channelMessageCounts: new Map(channels.map(({ id, messages }) => [id, BigInt(messages)])),
      }),
    );
    return [
      [Opcode.SCHEMA, Buffer.concat(channels.map(({ schema }) => schema))],
      [Opcode.CHANNEL, Buffer.concat(channels.map(({ channel }) => channel))],
      [Opcode.STATISTICS, statistics],
      [Opcode.METADATA_INDEX, this.#metadataIndex],
      [Opcode.ATTACHMENT_INDEX, this.#attachmentIndex],
      [Opcode.CHUNK_INDEX, this.#chunkIndexes.buffer],
    ];
  }
}
