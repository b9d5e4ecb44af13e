import {
  BufferSend,
  Cmd,
  Com,
  FwBuffer,
  Log,
  Sched,
  Serial,
  Tlm,
  channel,
  definePort,
  event,
  output,
  string,
} from 'tprime';
import { testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';
import { loadTopology } from '../../../../framework/topology/load.js';
import { createHost } from '../../../../tools/launch/loader/host.js';
import { probe, topologyOf } from '../../../support/deploy.js';
import { TIME, hubAndPeer, message } from '../../../support/hub-peer.js';

const zeros = (length) => new Uint8Array(length);
const CALLS = {
  serialIn: [Serial, (size) => ({ data: zeros(size) })],
  bufferIn: [BufferSend, (size) => ({ buffer: new FwBuffer(zeros(size)) })],
  eventIn: [Log, (size) => ({ id: 1, time: TIME, severity: 'WARNING_LO', args: zeros(size) })],
  tlmIn: [Tlm, (size) => ({ id: 1, time: TIME, value: zeros(size) })],
  cmdDispIn: [Com, (size) => ({ data: zeros(size), context: 0 })],
};
const SERIAL_CALLS = {
  Com: CALLS.cmdDispIn,
  Log: CALLS.eventIn,
  Tlm: CALLS.tlmIn,
  Cmd: [Cmd, (size) => ({ opcode: 1, sequence: 2, args: zeros(size) })],
};

test.each([
  ['fprime-3.5', { comBufferBytes: 512 }, 'eventIn', 504],
  ['fprime-4.1', { comBufferBytes: 512 }, 'eventIn', 506],
  ['fprime-4.4', { comBufferBytes: 128 }, 'tlmIn', 122],
  ['fprime-4.1', { comBufferBytes: 227 }, 'cmdDispIn', 227],
  ['fprime-4.1', { datagramBytes: 1024 }, 'serialIn', 1014],
  ['fprime-4.4', { datagramBytes: 1024 }, 'bufferIn', 1008],
  ['fprime-4.1', { comBufferBytes: 512, datagramBytes: 256 }, 'eventIn', 228],
  ['fprime-3.5', { frameBytes: 1024 }, 'serialIn', 998],
])('in %s with %j, %s sends %i bytes, and refuses and counts one more', async (wire, peer, entry, most) => {
  const [call, argsOf] = CALLS[entry];
  const { t, a, reads, faults, dropped } = await hubAndPeer({
    wire,
    transport: peer.frameBytes ? 'stream' : 'datagram',
    hub: { peer, commandPorts: 1 },
    ports: { call },
    connections: [`a.call -> hub.${entry}`],
  });
  a.out.call(argsOf(most + 1));
  a.out.call(argsOf(most));
  await t.advance('2s');
  expect(reads).toHaveLength(1);
  const wholeLimit = peer.datagramBytes ?? peer.frameBytes;
  if (wholeLimit) expect(reads[0].hex).toHaveLength(2 * wholeLimit);
  expect(faults()).toEqual([expect.stringMatching(`^TOO_LARGE: .*: ${most + 1} bytes .* against ${most}$`)]);
  expect([dropped('larger than peer.'), t.valuesOf('hub.Faults').at(-1)]).toEqual([1, 1]);
});

test.each([
  ['fprime-4.1', 'Com', 128],
  ['fprime-4.4', 'Cmd', 122],
  ['fprime-3.5', 'Log', 120],
  ['fprime-4.1', 'Tlm', 122],
])(
  'in %s, a %s on a serial port fits a com buffer of 128 with %i bytes, and is refused with more',
  async (wire, name, most) => {
    const [call, argsOf] = SERIAL_CALLS[name];
    const { t, a, reads, faults } = await hubAndPeer({
      wire,
      hub: { peer: { comBufferBytes: 128 } },
      ports: { call, other: Serial },
      connections: ['a.call -> hub.serialIn[3]', 'a.other -> hub.serialIn[4]'],
    });
    a.out.call(argsOf(most + 1));
    a.out.call(argsOf(most));
    a.out.other({ data: zeros(500) });
    await t.advance(100);
    expect(reads).toHaveLength(2);
    expect(faults()).toEqual([expect.stringContaining(`${most + 1} bytes for serialOut[3], against ${most}`)]);
  },
);

test('a packet that comes from another node is held to the com buffer too', async () => {
  const a = probe({ outputs: { packet: output(Com) } });
  const driver = { type: 'Drv.Udp', node: 'near', config: { send: { host: '127.0.0.1', port: 50_500 } } };
  const t = await testTopology(
    topologyOf({ a: { type: a.type, node: 'far' }, driver }, ['a.packet -> hub.serialIn[0]'], {
      include: [{ file: 'tprime:hub/datagram', node: 'near', config: { hub: { peer: { comBufferBytes: 128 } } } }],
      links: [{ between: ['near', 'far'], tcp: { port: 50_100 } }],
    }),
  );
  a.out.packet({ data: zeros(129), context: 0 });
  expect((await t.waitForEvent('hub.Fault')).text).toContain('129 bytes for serialOut[0], against 128');
});

test('nothing is sent to an output that the peer has not connected, even the report of that', async () => {
  const { t, a, reads, dropped } = await hubAndPeer({
    hub: { peer: { connected: { serialOut: [2] } } },
    ports: { wired: Sched, loose: Sched },
    connections: ['a.wired -> hub.serialIn[2]', 'a.loose -> hub.serialIn[3]'],
    patterns: { event: { instance: 'hub', for: ['hub'] } },
  });
  a.out.loose({ context: 1 });
  a.out.wired({ context: 2 });
  await t.advance('15s');
  expect(reads.map(({ hex }) => hex)).toEqual([message(0, 2, '00000002')]);
  expect(dropped('not in peer.connected')).toBe(2);
});

async function warningsOf(hub, connections, rest = {}) {
  const optional = { optional: true };
  const a = probe({
    outputs: {
      tick: output(Sched, optional),
      packet: output(Com, optional),
      text: output(definePort('Test.Text', { text: string(1013) }), optional),
      buffer: output(BufferSend, optional),
    },
    events: {
      Fits: event('ACTIVITY_LO', '{}', { text: string(504) }),
      Long: event('ACTIVITY_LO', '{}', { text: string(505) }),
    },
    telemetry: { Name: channel(string(600)) },
  });
  const driver = { type: 'Drv.TcpClient', config: { port: 50_500 } };
  const include = [{ file: 'tprime:hub/stream', config: { hub } }];
  const { warnings } = await loadTopology(topologyOf({ a, driver }, connections, { include, ...rest }), createHost());
  return warnings.map((warning) => warning.message);
}

test('the check warns of each connection that can break a limit, and of no other', async () => {
  const peer = {
    comBufferBytes: 512,
    datagramBytes: 1024,
    connected: { serialOut: [0, 1, 2, 3], eventOut: true, tlmOut: true },
  };
  const connections = ['tick', 'packet', 'text', 'buffer'].map((port) => `a.${port} -> hub.serialIn`);
  connections.push('a.$log -> hub.eventIn', 'a.$tlm -> hub.tlmIn');
  expect(await warningsOf({}, connections)).toEqual([]);
  expect((await warningsOf({ peer }, connections)).sort()).toEqual([
    expect.stringMatching(/^Fw.BufferSend holds an FwBuffer/),
    expect.stringMatching(/^a.Long \(up to 507 bytes\) can exceed the 506 bytes that peer.comBufferBytes leaves/),
    expect.stringMatching(/^a.Name \(up to 602 bytes\) can exceed the 506/),
    expect.stringMatching(/^a.text \(up to 1015 bytes\) can exceed the 1014 bytes that peer.datagramBytes/),
  ]);
});

test('the check knows the events that go through a serial port', async () => {
  expect(await warningsOf({ peer: { comBufferBytes: 512 } }, ['a.$log -> hub.serialIn'])).toEqual([
    expect.stringMatching(/^a.Long \(up to 507 bytes\) can exceed the 506 bytes/),
  ]);
});

test('the check warns once of an output that is not connected, and of commands that the version cannot take', async () => {
  const hub = { commandPorts: 1, peer: { connected: { cmdDispOut: [0] } } };
  const rest = { wire: 'fprime-3.5', patterns: { event: 'hub' } };
  expect(await warningsOf(hub, ['a.tick -> hub.serialIn[4]', 'a.packet -> hub.cmdDispIn'], rest)).toEqual([
    expect.stringContaining("the peer's serialOut[4], which is not in peer.connected"),
    expect.stringContaining('A hub of fprime-3.5 asserts on what cmdDispIn sends'),
    expect.stringContaining("the peer's eventOut, which is not in peer.connected"),
  ]);
});

test('the check warns of a framer, wired by hand, that would undo the pace', async () => {
  const instances = {
    hub: { type: 'Svc.GenericHub', config: { whileAway: 'drop' } },
    framer: { type: 'Svc.Framer' },
    buffers: { type: 'Svc.BufferManager' },
    driver: { type: 'Drv.TcpClient', config: { port: 50_500 } },
  };
  const connections = [
    'hub.allocate -> buffers.bufferGetCallee',
    'hub.toBufferDriver -> framer.bufferIn',
    'framer.framedOut -> driver.send',
  ];
  const { warnings } = await loadTopology(topologyOf(instances, connections), createHost());
  expect(warnings).toMatchObject([{ message: expect.stringContaining('Connect hub.driverRoom') }]);
  expect(await warningsOf({ whileAway: 'drop' }, [])).toEqual([]);
});
