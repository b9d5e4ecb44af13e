import { Com, U16, U32, U8, channel, defineEnum, input, string } from 'tprime';
import { TlmPacketizer } from 'tprime/components';
import { testComponent, testTopology } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { loadTopology } from '../../../framework/topology/load.js';
import { writeDictionary } from '../../../tools/describe/dictionary/dictionary.js';
import { createHost } from '../../../tools/launch/loader/host.js';
import { probe } from '../../support/deploy.js';
import { word } from '../../support/ground.js';
import { hex } from '../../support/network.js';

const START = Date.UTC(2030, 0) / 1000;
const PACKETS = {
  Power: { id: 7, channels: ['s.Volts', 's.Label', 's.Mode'] },
  Detail: { group: 2, channels: ['s.Count', 's.Volts'] },
};

/** A sensor, a packetizer that ticks each second, and a receiver that notes its packets. */
function parts(config, { wire, node } = {}) {
  const Mode = defineEnum('T.Mode', { SAFE: 3, RUN: 4 }, U8);
  const sensor = probe(
    { telemetry: { Volts: channel(U16), Label: channel(string(4)), Mode: channel(Mode), Count: channel(U32) } },
    {},
  );
  const link = { room: Infinity, packets: [] };
  function take({ data }) {
    link.room--;
    link.packets.push(hex(data));
  }
  const receiver = probe(
    { runLevel: -10, inputs: { take: input.sync(Com) } },
    { inputs: { take }, hasRoom: { take: () => link.room > 0 } },
  );
  const topology = {
    name: 'T',
    wire,
    instances: {
      s: { type: sensor.type, baseId: 0x100, node },
      tlm: { type: TlmPacketizer, config: { packets: PACKETS, omit: ['tlm.*'], ...config } },
      far: { type: 'Svc.SystemResources' },
      timer: { type: 'Svc.Timer', config: { hz: 1 } },
      receiver: { type: receiver.type },
    },
    connections: ['timer.tick -> tlm.Run', 'tlm.PktSend -> receiver.take'],
    patterns: { telemetry: { instance: 'tlm', for: ['s', 'tlm'] } },
    links: node && [{ between: ['flight', node], tcp: { port: 50100 } }],
  };
  return { sensor, link, topology };
}

async function running(config, options) {
  const { sensor, link, topology } = parts(config, options);
  const t = await testTopology(topology);
  await t.advance(100);
  async function tick() {
    await t.advance('1s');
    return link.packets.splice(0);
  }
  const tickIds = async () => (await tick()).map((packet) => parseInt(packet.slice(4, 8), 16));
  return { t, sensor, link, tick, tickIds };
}

const timeOf = (packet) => parseInt(packet.slice(14, 22), 16);

describe('sending', () => {
  test.each([
    ['fprime-3.5', 4, 2],
    ['fprime-4.1', 2, 2],
    ['fprime-4.4', 2, 8],
  ])(
    'under %s each channel has its place, and one never written has a value of its type',
    async (wire, descriptor, size) => {
      const { sensor, tick } = await running({}, { wire });
      sensor.tlm.Label('abcd');
      sensor.tlm.Label('x');
      const time = `000200${word(START)}[0-9a-f]{8}`;
      expect(await tick()).toEqual([
        expect.stringMatching(`^${word(4, descriptor)}0007${time}0000${word(1, size)}7800000003$`),
      ]);
    },
  );

  test.each([
    ['on change', [[], [7], []]],
    ['after first change', [[], [7], [7]]],
    [
      'always',
      [
        [7, 8],
        [7, 8],
        [7, 8],
      ],
    ],
  ])('with update %s it sends %j', async (update, expected) => {
    const { sensor, tickIds } = await running({ update });
    const before = await tickIds();
    sensor.tlm.Mode('RUN');
    expect([before, await tickIds(), await tickIds()]).toEqual(expected);
  });

  test('the level holds back higher groups, which SEND_PKT sends once', async () => {
    const { t, sensor, tickIds } = await running({ level: 1 });
    sensor.tlm.Volts(1);
    expect(await tickIds()).toEqual([7]);
    expect([await t.command('tlm.SEND_PKT', { id: 8 }), await t.command('tlm.SEND_PKT', { id: 9 })]).toEqual([
      'OK',
      'VALIDATION_ERROR',
    ]);
    expect(await tickIds()).toEqual([8]);
    sensor.tlm.Count(1);
    expect(await tickIds()).toEqual([]);
    await t.command('tlm.SET_LEVEL', { level: 3 });
    expect([await tickIds(), t.valuesOf('tlm.SendLevel')]).toEqual([[8], [1, 3]]);
    expect(t.log.map(({ name }) => name)).toEqual([
      'tlm.PacketNotFound',
      'tlm.PacketSent',
      'tlm.MaxLevelExceed',
      'tlm.LevelSet',
    ]);
  });

  test('a slow link serves the packets in turn, with their latest values', async () => {
    const { sensor, link, tick } = await running();
    const sent = [];
    for (const volts of [1, 2, 3, 4]) {
      link.room = 1;
      sensor.tlm.Volts(volts);
      sent.push(...(await tick()));
    }
    expect(sent.map((packet) => packet.slice(4, 8))).toEqual(['0007', '0008', '0007', '0008']);
    expect(sent[3].slice(-4)).toBe('0004');
  });

  test('a packet that is asked for has the time at which it is sent', async () => {
    const { t, sensor, tick } = await running();
    sensor.tlm.Mode('RUN');
    await tick();
    await t.command('tlm.SEND_PKT', { id: 7 });
    expect((await tick()).map(timeOf)).toEqual([START + 2]);
  });

  test('a packet follows a clock that is set back', async () => {
    const { t, sensor, tick } = await running();
    sensor.tlm.Mode('RUN');
    await tick();
    t.setWallClock('2001-01-01');
    sensor.tlm.Label('a');
    expect((await tick()).map(timeOf)).toEqual([Date.UTC(2001, 0) / 1000]);
  });

  test("after its node restarts, it gets the other node's values again and sends them with their time", async () => {
    const { t, sensor, tick } = await running({}, { node: 'payload' });
    sensor.tlm.Mode('RUN');
    await t.advance('5s');
    sensor.tlm.Label('a');
    const last = (await tick()).at(-1);
    await t.restart('flight');
    await t.advance('5s');
    expect([timeOf(last), (await tick()).at(-1)]).toEqual([START + 5, last]);
  });

  test('values from outside that have no place are reported, within a bound', async () => {
    const t = await testComponent(TlmPacketizer, { config: { packets: { Own: { channels: ['unit.SendLevel'] } } } });
    const time = { base: 2, context: 0, seconds: 1, microseconds: 0 };
    for (let id = 100; id < 130; id++) t.in.TlmRecv({ id, time, value: Uint8Array.of(1) });
    t.in.TlmRecv({ id: 100, time, value: Uint8Array.of(1) });
    t.in.TlmRecv({ id: 0, time, value: new Uint8Array(5) });
    t.in.Run({ context: 0 });
    expect([t.events.NoChan.length, t.dropped(), t.out.PktSend]).toEqual([25, 6, []]);
  });
});

describe('checking', () => {
  const load = (config) => loadTopology(parts(config).topology, createHost());
  const warningsOf = async (config) => (await load(config)).warnings.map(({ message }) => message);

  test.each([
    [{ packets: { A: { channels: ['s.Volt'] } } }, 'There is no channel "s.Volt". Those of s are s.Volts, s.Label'],
    [{ packets: { A: { channels: ['q.*'] } } }, 'There is no channel "q.*"'],
    [{ packets: { ...PACKETS, C: { id: 8, channels: ['s.*'] } } }, 'The packet C has the id 8, which Detail has too'],
    [{ packets: { A: { id: 65_535, channels: ['s.*'] }, B: { channels: ['s.*'] } } }, 'would have the id 65536'],
    [
      { packetBytes: 32, packets: { A: { channels: ['s.*', 'tlm.*', 'far.*'] } } },
      /A takes \d+ bytes, and packetBytes is 32/,
    ],
  ])('%j is refused', async (config, message) => {
    await expect(load(config)).rejects.toThrow(message);
  });

  test('a packet may be exactly as large as packetBytes', async () => {
    expect(await warningsOf({ packetBytes: 32, packets: { A: { channels: ['s.*', 's.Volts', 'tlm.*'] } } })).toEqual(
      [],
    );
  });

  test('channels that are left out, or that never reach it, are warned of', async () => {
    expect(
      await warningsOf({ packets: { A: { channels: ['s.Volts', 's.Mode', 'far.*'] } }, omit: ['s.Count', 's.Gone'] }),
    ).toEqual(
      expect.arrayContaining([
        expect.stringContaining('There is no channel "s.Gone"'),
        'tlm has no packet for s.Label, tlm.SendLevel. Add each to a packet, or to omit.',
        expect.stringMatching(/^No value of far\..* reaches tlm/),
      ]),
    );
  });

  test('the dictionary has the packet set', async () => {
    const { telemetryPacketSets } = JSON.parse(writeDictionary(await load({ name: 'Flight' }), 't').text);
    expect(telemetryPacketSets).toEqual([
      {
        name: 'Flight',
        members: [
          { name: 'Power', id: 7, group: 0, members: ['s.Volts', 's.Label', 's.Mode'] },
          { name: 'Detail', id: 8, group: 2, members: ['s.Count', 's.Volts'] },
        ],
        omitted: expect.arrayContaining(['tlm.SendLevel']),
      },
    ]);
  });

  test('it takes the place of TlmChan in the standard includes', async () => {
    const config = { tlmSend: { packets: { Core: { channels: ['cmdDisp.*'] } }, omit: ['*'] } };
    const include = (types) => ({
      name: 'T',
      instances: {},
      include: [{ file: 'tprime:gds', types, config }, 'tprime:data-products'],
    });
    const t = await testTopology(include({ tlmSend: 'Svc.TlmPacketizer' }), { watch: ['tlmSend.PktSend'] });
    await t.command('tlmSend.SEND_PKT', { id: 0 });
    await t.advance('3s');
    expect(hex(t.callsOf('tlmSend.PktSend')[0].args.data)).toMatch(/^00040000/);
    await expect(loadTopology(include({ tlmSnd: 'Svc.TlmPacketizer' }), createHost())).rejects.toThrow(
      'Did you mean "tlmSend"',
    );
  });
});
