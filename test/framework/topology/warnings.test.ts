import { F32, Sched, U8, channel, defineComponent, event, input, output } from 'tprime';
import { describe, expect, test } from 'vitest';
import { warnOfFormats } from '../../../framework/topology/check/formats.js';
import { Faults } from '../../../framework/topology/fault.js';
import { loadBuiltIns } from '../../../framework/topology/host.js';
import { Field } from '../../../framework/topology/input/field.js';
import { loadTopology } from '../../../framework/topology/load.js';
import { createHost } from '../../../tools/launch/loader/host.js';
import { load } from '../../support/topologies.js';

describe('a format', () => {
  async function warningsOf(members) {
    const type = defineComponent({ name: 'T.Oven', kind: 'passive', ...members }).implement(() => ({}));
    const { warnings } = await loadTopology({ name: 'T', instances: { a: { type }, b: { type } } }, createHost());
    return warnings.map(({ message }) => message);
  }
  const hot = (format) => ({ events: { Hot: event('WARNING_HI', format, { zone: U8, celsius: F32 }) } });

  test.each([
    ['Zone {} is hot', 'leaves out celsius. Write one {} for each value.'],
    ['Hot {{}}', 'leaves out zone, celsius. Write one {} for each value.'],
    ['Zone %d is at %f', 'prints %d as it is, and leaves out zone, celsius. Write {} for a value.'],
    ['Zone {} is at %5.1f', 'prints %5.1f as it is, and leaves out celsius. Write {.1f} for a value.'],
    ['{} {} 0x%02X', 'prints %02X as it is. Write {x} for a value.'],
  ])('%j brings one warning for its type', async (format, mistake) => {
    expect(await warningsOf(hot(format))).toEqual([`The format of the event T.Oven.Hot, '${format}', ${mistake}`]);
  });

  test.each(['Zone {} is {.0f}% full', '{}: {}%done', '{} {} %%d', '{} a%20day {}'])(
    '%j brings none',
    async (format) => {
      expect(await warningsOf(hot(format))).toEqual([]);
    },
  );

  test('of a channel is checked too', async () => {
    const telemetry = { Volts: channel(F32, { format: '%.2f V' }), Load: channel(U8, { format: '{}%' }) };
    expect(await warningsOf({ telemetry })).toEqual([expect.stringMatching(/channel T.Oven.Volts.*Write \{\.2f\}/)]);
  });

  test('of a built-in component never brings one', async () => {
    const faults = new Faults();
    const field = new Field({}, () => ({ file: 'here' }));
    const instances = (await loadBuiltIns(createHost())).map((component) => ({ component, field }));
    warnOfFormats(instances, faults);
    expect([instances.length > 20, faults.warnings]).toEqual([true, []]);
  });
});

describe("a node's name", () => {
  async function warningsOf(nodes, links) {
    const { warnings } = await load(
      [
        'name: T',
        'instances:',
        ...nodes.split(' ').map((node, index) => `  i${index}: { type: T.Relay, node: ${node} }`),
        'links:',
        ...links.map((ends, index) => `  - { between: [${ends}], tcp: { port: ${index + 1} } }`),
      ].join('\n'),
    );
    return warnings.map(({ line, message }) => `${line}: ${message}`);
  }

  test.each([
    ['paylod', ['flight, payload'], /^3: No link names the node "paylod".* Did you mean "payload"\?$/],
    ['payload Payload Payload', ['flight, payload'], /^4: .*"Payload".*"payload"/],
    ['flight pyld', ['flight, paylod'], /^4: .*"pyld".*"paylod"/],
    ['flihgt flight flight', [], /^3: .*"flihgt".*"flight"/],
    ['mast_cam mast-cam', [], /^4: .*"mast-cam".*"mast_cam"/],
    ['payload', ['flight, payload', 'paylod, radio'], /^6: No instance is on the node "paylod".*"payload"/],
  ])('%s with the links %j looks like a typo', async (nodes, links, warning) => {
    expect(await warningsOf(nodes, links)).toEqual([expect.stringMatching(warning)]);
  });

  test.each([
    ['rover1 rover2 rover10', []],
    ['camA camB arm_l arm_r', []],
    ['nav cam a b', []],
    ['flight payload logger', ['flight, payload']],
    ['flight payload', ['flight, relay', 'relay, payload']],
    ['left lift', ['left, lift']],
  ])('%s with the links %j does not', async (nodes, links) => {
    expect(await warningsOf(nodes, links)).toEqual([]);
  });
});

describe('a second link through a broker', () => {
  async function warningsOf(second) {
    const members = { inputs: { take: input.sync(Sched) }, outputs: { send: output(Sched) } };
    const type = defineComponent({ name: 'T.End', kind: 'passive', ...members }).implement(() => ({}));
    const topology = {
      name: 'T',
      instances: { a: { type, node: 'left' }, b: { type, node: 'right' } },
      connections: ['a.send -> b.take', 'b.send -> a.take'],
      links: [
        { between: ['left', 'right'], nats: {} },
        { between: ['right', 'left'], nats: second, for: ['a.send'] },
      ],
    };
    const { warnings } = await loadTopology(topology, createHost());
    return warnings.map(({ message }) => message);
  }

  test('brings a warning if it has the subject and the server of the first', async () => {
    expect(await warningsOf({})).toEqual([expect.stringContaining('shares the subject "tprime" on 127.0.0.1:4222')]);
  });

  test.each([{ subject: 'bulk' }, { servers: ['127.0.0.1:4223'] }])('brings none with %j', async (settings) => {
    expect(await warningsOf(settings)).toEqual([]);
  });
});
