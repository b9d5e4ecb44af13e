import { McapStreamReader } from '@mcap/core';
import Ajv from 'ajv';
import {
  F32,
  F64,
  I64,
  Time,
  U64,
  U8,
  bool,
  bytes,
  channel,
  command,
  defineArray,
  defineEnum,
  definePort,
  defineStruct,
  event,
  input,
  output,
  parameter,
  string,
} from 'tprime';
import { describe, expect, test } from 'vitest';
import { MemoryDisk } from '../../../components/os/disk/memory-disk.js';
import { loadTopology } from '../../../framework/topology/load.js';
import { signatureOf } from '../../../framework/types/type.js';
import { Feed } from '../../../tools/launch/feed.js';
import { createHost } from '../../../tools/launch/loader/host.js';
import { Simulator } from '../../../tools/launch/simulator.js';
import { stopInOrder } from '../../../tools/launch/stop-in-order.js';
import { parseDescription } from '../../../tools/recording/format/stored-description.js';
import { openRecording } from '../../../tools/recording/reader/recording.js';
import { recordRun } from '../../../tools/recording/record-run.js';
import { probe, topologyOf } from '../../support/deploy.js';
import { PATH, indexed, ofKind, readAll, recorderOf } from './recordings.js';

const Row = defineArray('Row', F64, 2);
const Mode = defineEnum('Mode', { OFF: 0, FAR: 2n ** 63n }, U64);
const State = defineStruct('State', {
  volts: F32,
  count: U64,
  mode: Mode,
  rows: defineArray('Rows', Row, 2),
  at: Time,
});
const AT = { base: 3, context: 7, seconds: 4_294_967_295, microseconds: 999_999 };
const state = (volts, count, rows) => ({ volts, count, mode: 'FAR', rows, at: AT });

const SAMPLES = {
  'a.Float': [F64, [1.5, -0, NaN, Infinity, -Infinity, 5e-324, 1.7976931348623157e308]],
  'a.Unsigned': [U64, [0n, 2n ** 53n - 1n, 2n ** 53n, 2n ** 53n + 1n, 2n ** 64n - 1n]],
  'a.Signed': [I64, [-1n, -(2n ** 63n)]],
  'a.Flag': [bool, [true, false]],
  'a.Text': [string(40), ['', 'null', '"\\\n\u0000°😀']],
  'a.Blobs': [defineArray('Blobs', bytes(4), 2), [[new Uint8Array(0), Uint8Array.of(0, 255)]]],
  'a.Empty': [defineStruct('Empty', {}), [{}]],
  'a.Odd': [defineStruct('Odd', { constructor: F32, exact: U8 }), [{ constructor: NaN, exact: 1 }]],
  'a.State': [
    State,
    [
      state(Math.fround(0.1), 5n, [
        [1, 2],
        [3, 4],
      ]),
      state(NaN, 2n ** 64n - 1n, [
        [-Infinity, 2],
        [NaN, -0],
      ]),
    ],
  ],
};

async function recordSamples() {
  const channels = Object.fromEntries(Object.entries(SAMPLES).map(([name, [type]]) => [name, type]));
  const { recorder, disk, write } = await recorderOf({ channels });
  for (const [name, [, values]] of Object.entries(SAMPLES)) for (const value of values) write(name, value);
  await recorder.close();
  return disk;
}

function expectToFitSchemas(messages) {
  const ajv = new Ajv({ ownProperties: true });
  const validators = new Map();
  for (const { topic, schema, text } of messages.filter((message) => message.schema)) {
    if (!validators.has(topic)) validators.set(topic, ajv.compile(JSON.parse(schema)));
    const validate = validators.get(topic);
    expect(validate(JSON.parse(text)), `${topic} ${text}: ${ajv.errorsText(validate.errors)}`).toBe(true);
  }
}

/** Plotting tools take one type for each member, and no array of arrays or of bytes. */
function expectToBePlottable(schema) {
  expect(['object', 'array', 'number', 'integer', 'string', 'boolean']).toContain(schema.type);
  if (schema.type === 'object') Object.values(schema.properties).forEach(expectToBePlottable);
  if (schema.type !== 'array') return;
  expect(schema.items.type).not.toBe('array');
  expect(schema.items.contentEncoding).toBeUndefined();
  expectToBePlottable(schema.items);
}

describe('values', () => {
  test('each comes back exactly, whatever JSON would lose', async () => {
    const read = ofKind(await readAll(await recordSamples()), 'telemetry');
    const written = Object.entries(SAMPLES).flatMap(([name, [, values]]) => values.map((value) => [name, value]));
    expect(read.map(({ name, value }) => [name, value])).toEqual(written);
  });

  test('each message fits its schema, and each schema can be plotted', async () => {
    const { messages } = await indexed(await (await recordSamples()).readFile(PATH));
    expectToFitSchemas(messages);
    for (const { schema } of messages) expectToBePlottable(JSON.parse(schema));
    expect(messages.findLast(({ topic }) => topic === '/telemetry/a/State').text).toBe(
      '{"node":"main","value":{"count":18446744073709551615,"mode":"FAR","rows":[{"items":[null,2]},{"items":[null,-0.0]}],' +
        '"at":{"base":3,"context":7,"seconds":4294967295,"microseconds":999999}},' +
        '"exact":["NaN","18446744073709551615","-Infinity","NaN"]}',
    );
  });

  test('the description gives the types back', async () => {
    const { description } = await openRecording([PATH], { disk: await recordSamples() });
    expect(description.channels.map(({ type }) => signatureOf(type))).toEqual(
      Object.values(SAMPLES).map(([type]) => signatureOf(type)),
    );
  });

  test('a value that does not fit its type is a gap, and a time tag that makes no sense stops nothing', async () => {
    const { recorder, feed, disk, write } = await recorderOf({ channels: { 'a.Row': Row } });
    write('a.Row', undefined);
    feed.publish({ kind: 'telemetry', node: 'main', time: { ...AT, seconds: NaN }, name: 'a.Row', value: [1, 2] });
    await recorder.close();
    expect(await readAll(disk, [PATH], { kinds: ['telemetry'] })).toMatchObject([
      { kind: 'gap', count: 1 },
      { value: [1, 2], time: { seconds: 0 } },
    ]);
  });

  test('a record that the description lacks is kept, with its own time tag', async () => {
    const { recorder, feed, disk } = await recorderOf();
    const args = { big: 2n ** 64n - 1n, odd: [NaN], data: Uint8Array.of(1, 2) };
    const origin = { node: 'main', time: AT };
    const records = [
      { kind: 'event', ...origin, name: 'b.Seen', severity: 'FATAL', args, text: 'Seen', stack: 'at x' },
      { kind: 'telemetry', ...origin, name: 'b.Value', value: args },
      { kind: 'log', ...origin, level: 'warn', name: 'b', text: 'Low' },
    ];
    for (const record of records) feed.publish(record);
    await recorder.close();
    expect(await readAll(disk, [PATH], { kinds: ['event', 'telemetry', 'log'] })).toMatchObject(records);
    expectToFitSchemas((await indexed(await disk.readFile(PATH))).messages);
  });
});

describe('a simulated run of two nodes', async () => {
  const Reading = definePort('Test.Reading', { volts: F32 });
  const sensor = probe(
    { outputs: { reading: output(Reading) }, telemetry: { Volts: channel(F32) } },
    ({ clock, out, tlm }) => ({
      start() {
        clock.every(100, () => {
          out.reading({ volts: 1.5 });
          tlm.Volts(1.5);
        });
      },
    }),
  );
  const monitor = probe(
    {
      name: 'Test.Monitor',
      kind: 'active',
      inputs: { reading: input.async(Reading) },
      commands: { MARK: command({ count: U64 }) },
      events: { Marked: event('ACTIVITY_HI', 'Mark {}', { count: U64 }) },
      parameters: { Limit: parameter(F32, { default: 2 }) },
    },
    ({ log, logger }) => ({
      commands: {
        MARK({ count }) {
          log.Marked({ count });
          logger.warn('marked');
          return 'OK';
        },
      },
    }),
  );
  const topology = await loadTopology(
    topologyOf(
      { sensor: { type: sensor.type, node: 'payload' }, monitor: { type: monitor.type, node: 'flight' } },
      ['sensor.reading -> monitor.reading'],
      { links: [{ between: ['flight', 'payload'], tcp: { host: '127.0.0.1', port: 50_100 } }] },
    ),
    createHost(),
  );
  const disk = new MemoryDisk();
  const simulator = new Simulator(topology, 5);
  const recorder = await recordRun({ record: PATH }, { plans: topology.nodes, simulation: simulator.world, disk });
  const feed = new Feed(topology.nodes[0].directory);
  const published = [];
  for (const kind of ['event', 'telemetry', 'log']) feed.on(kind, (record) => published.push(record));
  const nodes = topology.nodes.map((plan) =>
    simulator.start(plan, feed, { prepare: (runtime) => recorder.attach(runtime, plan) }),
  );
  await simulator.world.clock.run(2000);
  await simulator.settle(feed.command('monitor.MARK', { count: 2n ** 60n }), 1000, 'the command');
  await simulator.settle(feed.command('monitor.LIMIT_PRM_SET', { val: 3 }), 1000, 'the command');
  await simulator.settle(stopInOrder(nodes), Infinity, 'the stop');
  await recorder.close();
  const file = await disk.readFile(PATH);
  const records = await readAll(disk);

  test('holds exactly what the feed gave', async () => {
    const read = await readAll(disk, [PATH], { kinds: ['event', 'telemetry', 'log'] });
    expect(read).toEqual(published.map((record) => ({ ...record, at: expect.any(Number) })));
  });

  test('holds commands, parameters, lives, links, loads and the journal', () => {
    expect(ofKind(records, 'command')[0]).toMatchObject({ name: 'monitor.MARK', id: 1, args: { count: 2n ** 60n } });
    expect(ofKind(records, 'response')[0]).toMatchObject({ name: 'monitor.MARK', id: 1, status: 'OK' });
    expect(ofKind(records, 'parameter').map(({ value }) => value)).toEqual([2, 3]);
    expect(ofKind(records, 'node').map(({ state }) => state)).toEqual(['started', 'started', 'stopped', 'stopped']);
    expect(ofKind(records, 'link')).toContainEqual(
      expect.objectContaining({ node: 'flight', peer: 'payload', state: 'up' }),
    );
    const busy = ofKind(records, 'loads').filter(({ node }) => node === 'payload');
    expect(busy[1]).toMatchObject({ elapsedMs: 1000, peers: [['flight', 'up']] });
    expect(busy[1].calls).toContainEqual(['sensor.reading', 10]);
    expect(new Set(ofKind(records, 'journal').map(({ node }) => node))).toEqual(new Set(['flight', 'payload']));
    expect(ofKind(records, 'gap')).toEqual([]);
  });

  test("the MCAP library's indexed reader finds the same messages, and they fit their schemas", async () => {
    const { reader, messages } = await indexed(file);
    expect(messages.map(({ logTime }) => Number(logTime / 1000n))).toEqual(records.map(({ at }) => at));
    expect(reader.statistics.messageCount).toBe(BigInt(records.length));
    expectToFitSchemas(messages);
    const { value: metadata } = await reader.readMetadata().next();
    expect(Object.fromEntries(metadata.metadata)).toMatchObject({ version: '1', part: '1' });
    const { value: attachment } = await reader.readAttachments().next();
    const description = parseDescription(Buffer.from(attachment.data));
    expect(description).toMatchObject({ simulated: true, seed: 5, nodes: ['flight', 'payload'] });
    expect(description.instances.find(({ name }) => name === 'sensor').outputs.reading.args).toEqual(Reading.args);
  });

  test("the MCAP library's stream reader gets to the end", () => {
    const reader = new McapStreamReader();
    reader.append(file);
    let messages = 0;
    for (let record = reader.nextRecord(); record; record = reader.nextRecord())
      messages += Number(record.type === 'Message');
    expect(reader.done()).toBe(true);
    expect(messages).toBe(records.length);
  });
});
