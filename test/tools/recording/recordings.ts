import { McapIndexedReader } from '@mcap/core';
import { U32, string } from 'tprime';
import { MemoryDisk } from '../../../components/os/disk/memory-disk.js';
import { WIRE_PROFILES } from '../../../config/wire-profiles.js';
import { VirtualTime } from '../../../framework/simulation/virtual-time.js';
import { Feed } from '../../../tools/launch/feed.js';
import { openRecording } from '../../../tools/recording/reader/recording.js';
import { recordFeed } from '../../../tools/recording/record-feed.js';
import { Timeline } from '../../../tools/recording/timeline.js';

export const PATH = '/logs/run.mcap';
/** When virtual time begins, in microseconds. */
export const EPOCH = 1_893_456_000e6;

/** Records a feed to a simulated disk, in virtual time. `count()` writes the next number to the channel `a.Count`. */
export async function recorderOf({ channels = { 'a.Count': U32, 'a.Text': string(65_535) }, ...given } = {}) {
  const { disk = new MemoryDisk(), clock = new VirtualTime(), node = 'main', events = [], commands = [] } = given;
  const feed = new Feed({ name: 'Test', instances: [] });
  const warnings = [];
  const subject = {
    name: 'Test',
    node,
    wire: WIRE_PROFILES['fprime-4.1'],
    events,
    commands,
    channels: Object.entries(channels).map(([name, type]) => ({ name, type })),
  };
  const surroundings = { disk, timers: clock, timeline: new Timeline(clock), warn: (text) => warnings.push(text) };
  const recorder = await recordFeed(feed, subject, { record: PATH, ...given.options }, surroundings);
  let counted = 0;
  const write = (name, value) => feed.publish({ kind: 'telemetry', node, time: clock.time(), name, value });
  const count = () => write('a.Count', counted++);
  return {
    recorder,
    feed,
    disk,
    clock,
    warnings,
    write,
    count,
    /** So many numbers, one every `everyMs`. */
    async countTo(total, everyMs = 100) {
      for (let step = 0; step < total; step++) {
        count();
        await clock.run(everyMs);
      }
    },
  };
}

/** Every record, each with its `at`. */
export async function readAll(disk, paths = [PATH], options = {}) {
  const recording = await openRecording(paths, { disk });
  const records = [];
  for await (const batch of recording.read(options))
    records.push(...batch.map(({ at, record }) => ({ at, ...record })));
  await recording.close();
  return records;
}

export const ofKind = (records, wanted) => records.filter(({ kind }) => kind === wanted);
export const countsIn = (records) => records.filter(({ name }) => name === 'a.Count').map(({ value }) => value);
export const causesIn = (records) => ofKind(records, 'gap').map(({ cause }) => cause);

/** A disk that holds these bytes under every name, and counts what is read. */
export function diskWith(bytes) {
  const file = {
    size: bytes.length,
    close: async () => {},
    async read(offset, length) {
      if (offset + length > bytes.length) throw new Error('read beyond the end');
      disk.bytesRead += length;
      return bytes.subarray(offset, offset + length);
    },
  };
  const disk = {
    bytesRead: 0,
    open: async () => file,
    realPath: async (path) => path,
    entry: async () => ({ kind: 'file' }),
    list: async () => [],
  };
  return disk;
}

/** The file as the MCAP library's indexed reader sees it, which checks each CRC. */
export async function indexed(bytes) {
  const readable = {
    size: async () => BigInt(bytes.length),
    read: async (offset, length) => bytes.subarray(Number(offset), Number(offset + length)),
  };
  const reader = await McapIndexedReader.Initialize({ readable });
  const messages = [];
  for await (const message of reader.readMessages()) {
    const channel = reader.channelsById.get(message.channelId);
    const schema = reader.schemasById.get(channel.schemaId);
    const text = schema && Buffer.from(message.data).toString();
    messages.push({ ...message, topic: channel.topic, text, schema: schema && Buffer.from(schema.data).toString() });
  }
  return { reader, messages };
}
