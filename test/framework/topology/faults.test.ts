import { F32, Serial, U32, command, defineComponent, definePort, input, output } from 'tprime';
import { describe, expect, test } from 'vitest';
import { loadTopology } from '../../../framework/topology/load.js';
import { createHost } from '../../../tools/launch/loader/host.js';
import { faultsOf } from '../../support/topologies.js';

const file = (instances, connections = [], rest = '') =>
  [
    'name: T',
    'instances:',
    ...instances.map((line) => `  ${line}`),
    'connections:',
    ...connections.map((line) => `  - ${line}`),
    rest,
  ].join('\n');
const PAIR = ['sensor: { type: T.Sensor }', 'recorder: { type: T.Recorder }'];
const WIRED = 'sensor.reading -> recorder.readingIn';

test('all faults are reported at once, in order, each with its place and likely fix', async () => {
  const text = `name: T
wire: fprime-4.2
instances:
  timer: { type: Svc.Timr }
  sensor: { type: T.Sensor, baseId: 0x100, config: { gian: 2, mode: fsat } }
  other: { type: T.Sensor, baseId: 0x108, config: { gain: high } }
  recorder: { type: T.Recorder, nod: flight }
connections:
  - timer.tick -> sensor.run
  - sensor.reading -> recordr.readingIn
pattern: {}
`;
  expect(await faultsOf(text)).toEqual([
    `main.yaml:2:7: There is no wire profile "fprime-4.2". The profiles are fprime-3.5, fprime-4.0, fprime-4.1, fprime-4.4, and F´ 4.2 has fprime-4.1. For another version, write wire: { dictionary: PATH }.`,
    'main.yaml:4:18: timer: unknown type "Svc.Timr". Did you mean "Svc.Timer"?',
    'main.yaml:5:54: Unknown key "gian" in sensor.config. Did you mean "gain"?',
    `main.yaml:5:69: sensor.config.mode: expected 'slow' or 'fast', got 'fsat'. Did you mean "fast"?`,
    'main.yaml:6:3: other.reading[0] (T.Reading) is not connected. Add a connection, or declare the output with { optional: true }.',
    'main.yaml:6:36: The ids of other (0x108 to 0x117) overlap those of sensor (0x100 to 0x10f). Change or remove one baseId.',
    "main.yaml:6:59: other.config.gain: expected a number, got 'high'.",
    'main.yaml:7:33: Unknown key "nod" in recorder. Did you mean "node"?',
    'main.yaml:10:23: There is no instance "recordr". Did you mean "recorder"?',
    'main.yaml:11:1: Unknown key "pattern" in the topology. Did you mean "patterns"?',
  ]);
});

describe('one mistake gives one fault', () => {
  test.each([
    [
      file(PAIR, ['sensor.readng -> recorder.readingIn']),
      '6:5: sensor (T.Sensor) has no output "readng". Did you mean "reading"?',
    ],
    [file(PAIR, ['snsor.reading -> recorder.readingIn']), '6:5: There is no instance "snsor". Did you mean "sensor"?'],
    [
      file(PAIR, ['sensor.reading -> recorder.zzz']),
      '6:23: recorder (T.Recorder) has no input "zzz". The choices are: readingIn, run, query.',
    ],
    [
      file(PAIR, ['sensor.reading => recorder.readingIn']),
      '6:5: "sensor.reading => recorder.readingIn" is not a connection',
    ],
    [file(PAIR, ['sensor.reading -> sensor.reading']), 'sensor.reading is not an input'],
    [
      file(PAIR, ['sensor.reading -> recorder.run']),
      '6:23: Type mismatch: sensor.reading is T.Reading { volts: F32 }, but recorder.run is Svc.Sched { context: U32 }. Did you mean "recorder.readingIn"?',
    ],
    [file(PAIR, ['sensor.reading -> sensor.RESET']), 'but sensor.RESET is a command taking { to: U32 }'],
    [
      file(PAIR, ['sensor.reading[1] -> recorder.readingIn']),
      '6:5: sensor.reading[1] does not exist: it is not an array.',
    ],
    [file(PAIR, [WIRED, WIRED]), '7:5: sensor.reading[0] is already connected to recorder.readingIn (main.yaml:6:5)'],
    [
      file([PAIR[0], 'mux: { type: T.Mux }'], ['sensor.reading -> mux.lanes[2]']),
      '6:23: mux.lanes[2] does not exist: its size is 2.',
    ],
    [
      file(['mux: { type: T.Mux }'], Array(3).fill('mux.fan -> mux.lanes')),
      '7:16: mux.lanes has no index left for mux.fan',
    ],
    [
      file(['fan: { type: T.Fan }', PAIR[1]], ['fan.each[1] -> recorder.readingIn']),
      '3:3: fan.each[0], fan.each[2] (T.Reading) are not connected',
    ],
    [
      file(['a: { type: T.Asker }', 'mux: { type: T.Mux }'], ['a.ask -> mux.raw']),
      'returns a value cannot connect to a serial port',
    ],
    [file(['r: { type: Recorder }']), '3:14: r: unknown type "Recorder". Did you mean "T.Recorder"?'],
    [file(['r: { type: Zebra }']), 'Is its module listed in components?'],
    [file(['r: { typ: T.Recorder }']), '3:8: Unknown key "typ" in r. Did you mean "type"?'],
    [file(['r:']), '3:3: r.type is required.'],
    [file(['r: T.Recorder']), "3:6: r: expected a map of keys, got 'T.Recorder'."],
    [file(['my-recorder: { type: T.Recorder }']), '3:3: The instance name "my-recorder" is not valid'],
    [file(['tprime: { type: T.Recorder }']), "is kept for the runtime's own events"],
    [file(['r: { type: T.Recorder, config: { a: 1 } }']), '3:36: Unknown key "a" in r.config. It takes none.'],
    [file(['r: { type: T.Recorder, queueDepth: 4 }']), 'T.Recorder is passive, so it has no queue'],
    [file(['r: { type: T.Relay, baseId: -1 }']), '3:31: r.baseId: must be at least 0, got -1.'],
    [file(['r: { type: T.Relay, baseId: 0xffffffff }']), 'which the runtime keeps for itself'],
    [file(['t: { type: Svc.Timer }', PAIR[1]], ['t.tick -> recorder.run']), '3:3: t.config.hz is required.'],
    [
      file(['t: { type: Svc.Timer, config: { Hz: 1 } }', PAIR[1]], ['t.tick -> recorder.run']),
      'Unknown key "Hz" in t.config. Did you mean "hz"?',
    ],
    [
      file(['sensor: { type: T.Sensor, config: { filter: { taps: [{ weight: 1, wieght: 2 }] } } }', PAIR[1]], [WIRED]),
      '3:69: Unknown key "wieght" in sensor.config.filter.taps[0]',
    ],
    [
      file([PAIR[1]], [], 'patterns: { event: recorder }'),
      '5:20: The event pattern needs one Fw.Log port among the inputs of recorder, which has none.',
    ],
    [file([PAIR[1]], [], 'patterns: { events: recorder }'), 'Unknown key "events" in patterns. Did you mean "event"?'],
    ['instances: {}', '1:1: name is required.'],
    ['name: T', '1:1: instances is required.'],
    ['name: T\ninstance: {}', '2:1: Unknown key "instance" in the topology. Did you mean "instances"?'],
    ['name: T\ninstances: [a]\nconnections: [a.b -> c.d]', '2:12: instances: expected a map of keys'],
    ['- a', '1:1: the topology: expected a map of keys'],
    ['# nothing\n', 'The file is empty'],
  ])('%#', async (text, fault) => {
    expect(await faultsOf(text)).toEqual([expect.stringContaining(fault)]);
  });
});

describe('nodes and links', () => {
  const split = ['sensor: { type: T.Sensor, node: payload }', 'recorder: { type: T.Recorder, node: flight }'];
  const link = (between, tcp = '{ port: 1 }') => `{ between: [${between}], tcp: ${tcp} }`;

  test.each([
    [file(split, [WIRED]), '6:5: sensor.reading -> recorder.readingIn: no link joins the nodes payload and flight'],
    [
      file(split, [WIRED], `links: [${link('flight, paylod')}]`),
      '3:35: sensor: no link names the node "payload". Did you mean "paylod"?',
    ],
    [
      file(
        ['a: { type: T.Asker, node: payload }', split[1]],
        ['a.ask -> recorder.query'],
        `links: [${link('flight, payload')}]`,
      ),
      'a.ask -> recorder.query: T.Query returns a value, so it cannot cross from the node payload to flight',
    ],
    [file(split, [WIRED], `links: [${link('flight')}]`), 'needs exactly two nodes'],
    [file(split, [WIRED], `links: [${link('flight, flight')}]`), 'cannot join the node flight to itself'],
    [file(split, [WIRED], 'links: [{ between: [flight, payload] }]'), 'A link needs exactly one of these keys: tcp'],
    [
      file(split, [WIRED], `links: [${link('flight, payload', '{ port: 70000 }')}]`),
      'link.tcp.port: must be at most 65535, got 70000.',
    ],
    [
      file(split, [WIRED], `links: [${link('flight, payload', '{ host: "a:1", port: 1 }')}]`),
      'link.tcp.host: expected a host name or an IP address',
    ],
    [
      file(split, [WIRED], `links: [${link('flight, payload')}, ${link('payload, flight', '{ port: 2 }')}]`),
      'A link between flight and payload is already declared',
    ],
    [
      file(split, [WIRED], `links: [${link('flight, payload')}, ${link('flight, radio')}]`),
      'A link that listens on TCP 127.0.0.1:1 is already declared',
    ],
  ])('%#', async (text, fault) => {
    expect(await faultsOf(text)).toEqual([expect.stringContaining(fault)]);
  });
});

describe('a request', () => {
  const Plain = definePort('T.Ask', { n: U32 });
  const request = (returns) => ({ ...Plain, request: { returns, timeoutMs: 100 } });
  const typeWith = (name, members) => defineComponent({ name, kind: 'active', ...members }).implement(() => ({}));

  function connect(sent, members) {
    const instances = {
      a: { type: typeWith('T.A', { outputs: { ask: output(sent) } }) },
      b: { type: typeWith('T.B', members) },
    };
    return loadTopology({ name: 'T', instances, connections: ['a.ask -> b.take'] }, createHost());
  }
  const taking = (port) => ({ inputs: { take: input.async(port) } });

  test('connects to the same request', async () => {
    const { connections } = await connect(request(F32), taking(request(F32)));
    expect(connections.map(({ to }) => to.port.name)).toEqual(['take']);
  });

  test.each([
    [request(F32), taking(request(U32)), /answered by F32, but b.take is .* answered by U32/],
    [request(undefined), taking(Plain), 'a.ask is T.Ask { n: U32 } answered by nothing, but'],
    [Plain, taking(request(undefined)), 'b.take is T.Ask { n: U32 } answered by nothing.'],
    [request(undefined), { commands: { take: command({ n: U32 }) } }, 'b.take is a command taking'],
    [request(undefined), taking(Serial), 'a request cannot connect to a serial port'],
    [Serial, taking(request(F32)), 'a request cannot connect to a serial port'],
  ])('connects to nothing else: %#', async (sent, members, fault) => {
    await expect(connect(sent, members)).rejects.toThrow(fault);
  });
});
