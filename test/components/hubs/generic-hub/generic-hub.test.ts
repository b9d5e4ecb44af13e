import fc from 'fast-check';
import { BufferSend, CmdResponse, Com, FwBuffer, Log, Serial, Tlm, U32, event, channel, input, output } from 'tprime';
import { TcpClient, TransportFault } from 'tprime/components';
import { expect, test } from 'vitest';
import { deploy, probe } from '../../../support/deploy.js';
import { word } from '../../../support/ground.js';
import { Count } from '../../../support/links.js';
import { frame, fromHex, hex, listen } from '../../../support/network.js';
import { readVectors } from '../../../support/vectors.js';
import { until } from '../../../support/wait.js';

/** A hand-wired hub whose peer is a plain socket. `a` sends on each of its ports and receives from each. */
async function hubWithPeer(ports, connections, wire = 'fprime-3.5', hub = {}) {
  const peer = await listen();
  const each = (declare) => Object.fromEntries(Object.entries(ports).map(([name, port]) => [name, declare(port)]));
  const a = probe({ inputs: each(input.sync), outputs: each((port) => output(port, { optional: true })) });
  const include = [{ file: 'tprime:hub/stream', config: { hub } }];
  const running = await deploy({ a, driver: { type: TcpClient, config: { port: peer.port } } }, connections, {
    wire,
    include,
  });
  await until(() => running.logged('driver.Connected').length);
  return { ...running, a, socket: await until(() => peer.sockets[0]) };
}

const time = { base: 2, context: 5, seconds: 1700000000, microseconds: 123456 };

function callFor({ values, hubHex }) {
  const index = `[${values.port}]`;
  if (values.kind === 'port')
    return [Serial, `serialIn${index}`, `serialOut${index}`, { data: fromHex(hubHex.slice(20)) }];
  if (values.kind === 'buffer')
    return [BufferSend, `bufferIn${index}`, `bufferOut${index}`, { buffer: new FwBuffer(fromHex(values.dataHex)) }];
  if (values.kind === 'event')
    return [Log, 'eventIn', 'eventOut', { id: 4097, time, severity: 'WARNING_HI', args: fromHex('0000002a') }];
  return [Tlm, 'tlmIn', 'tlmOut', { id: 8194, time, value: fromHex('3fc00000') }];
}

test.each(readVectors('hub').vectors)('HUB-1 the bytes of C++ F´ are sent and understood: $name', async (vector) => {
  const [port, entry, exit, args] = callFor(vector);
  const { a, socket } = await hubWithPeer({ call: port }, [`a.call -> hub.${entry}`, `hub.${exit} -> a.call`]);
  a.out.call(args);
  await until(() => socket.received().length >= vector.frameHex.length / 2);
  expect(hex(socket.received())).toBe(vector.frameHex);

  socket.write(fromHex(vector.frameHex));
  const received = await until(() => a.calls.call[0]);
  if (received.buffer) expect(hex(received.buffer.data)).toBe(vector.values.dataHex);
  else expect(received).toEqual(args);
});

test('HUB-2 bad messages are counted, their buffers are returned, and the good one after them is delivered', async () => {
  const { a, socket, deployment, dropped, values, logged } = await hubWithPeer(
    { call: Count, log: Log, fault: TransportFault },
    ['hub.fault -> a.fault', 'hub.serialOut[1] -> a.call', 'hub.eventOut -> a.log'],
  );
  const bad = [
    '',
    '00000009000000010000',
    '00000000000000630000',
    '00000000000000020000',
    '000000000000000100050000002a',
    '0000000200000000000100',
  ];
  const wrongType = '000000000000000100020001';
  for (const text of [...bad, wrongType, '000000000000000100040000002a'])
    socket.write(frame(fromHex(`00000003${text}`)));
  await until(() => a.calls.call.length);
  await deployment.stop();
  const kinds = ['BAD_LENGTH', 'BAD_TYPE', 'BAD_PORT', 'BAD_PORT', 'BAD_LENGTH', 'BAD_PAYLOAD', 'BAD_PAYLOAD'];
  expect(a.calls).toMatchObject({ call: [{ n: 42 }], log: [], fault: kinds.map((kind) => ({ kind })) });
  expect([logged('hub.Fault').length, values('hub.Faults').at(-1)]).toEqual([5, kinds.length]);
  expect(logged('tprime.Dropped')).toContainEqual(expect.objectContaining({ instance: 'a', port: 'call' }));
  expect([dropped('hub.fromBufferDriver'), dropped('a.call'), values('buffers.CurrBuffs').at(-1)]).toEqual([
    bad.length,
    1,
    0,
  ]);
});

test('HUB-3 a buffer too large for one message is counted and released, never cut', async () => {
  const { a, socket, deployment, dropped } = await hubWithPeer({ call: BufferSend }, ['a.call -> hub.bufferIn']);
  const buffers = [65_536, 65_535].map((size) => new FwBuffer(new Uint8Array(size)));
  for (const buffer of buffers) a.out.call({ buffer });
  await until(() => socket.received().length >= 65_535 + 26);
  await deployment.stop();
  expect([socket.received().length, dropped('hub.bufferIn'), buffers[0].released]).toEqual([65_535 + 26, 1, true]);
});

test('HUB-2 a bad frame and a lost connection are faults too', async () => {
  const { a, socket } = await hubWithPeer({ fault: TransportFault }, ['hub.fault -> a.fault']);
  socket.end(frame([0, 0, 0, 3]).fill(0, 12));
  await until(() => a.calls.fault.length === 2);
  expect(a.calls.fault.map(({ kind }) => kind)).toEqual(['BAD_FRAME', 'DRIVER_RECV']);
});

test.each([
  ['fprime-4.0', '00000003', '00190000100100020500000000000000000000000200040000002a'],
  ['fprime-4.1', '0003', '00160000100100020500000000000000000200040000002a'],
])('HUB-1 in %s the descriptor and the severity have their widths', async (wire, descriptor, rest) => {
  const { a, socket } = await hubWithPeer({ call: Log }, ['a.call -> hub.eventIn'], wire);
  a.out.call({
    id: 4097,
    time: { ...time, seconds: 0, microseconds: 0 },
    severity: 'WARNING_HI',
    args: fromHex('0000002a'),
  });
  await until(() => socket.received().length);
  expect(hex(socket.received())).toBe(hex(frame(fromHex(`${descriptor}0000000200000000${rest}`))));
});

test('HUB-4 commands and responses travel as types 4 and 5, but only when enabled', async () => {
  const ports = { command: Com, response: CmdResponse };
  const connections = [
    'a.command -> hub.cmdDispIn[1]',
    'hub.cmdDispOut[1] -> a.command',
    'a.response -> hub.cmdRespIn',
    'hub.cmdRespOut -> a.response',
  ];
  await expect(hubWithPeer(ports, connections)).rejects.toThrow('hub.cmdDispIn[1] does not exist: its size is 0');

  const { a, socket } = await hubWithPeer(ports, connections, 'fprime-4.1', { commandPorts: 5 });
  const sent = {
    command: [{ data: fromHex('000000000500'), context: 7 }],
    response: [{ opcode: 0x500, sequence: 7, status: 'BUSY' }],
  };
  for (const [port, [args]] of Object.entries(sent)) a.out[port](args);
  const messages = ['0000000400000001000a00000000050000000007', '00000005000000000009000005000000000705'];
  const frames = Buffer.concat(messages.map((text) => frame(fromHex(`0003${text}`))));
  await until(() => socket.received().length >= frames.length);
  expect(hex(socket.received())).toBe(hex(frames));
  socket.write(frames);
  await until(() => a.calls.response.length);
  expect(a.calls).toEqual(sent);
});

test('HUB-5 it can be the target of the event and telemetry patterns, also while its link is down', async () => {
  const a = probe({ events: { E: event('ACTIVITY_LO', '') }, telemetry: { C: channel(U32) } });
  const peer = await listen();
  const { logged } = await deploy(
    { a: { type: a.type, baseId: 0xabcd00 }, driver: { type: TcpClient, config: { port: peer.port } } },
    [],
    {
      include: ['tprime:hub/stream'],
      patterns: { event: 'hub', telemetry: 'hub' },
    },
  );
  for (let n = 0; n < 10_000; n++) a.tlm.C(n);
  await until(() => peer.sockets[0]?.received().length > 100_000);
  a.log.E();
  await until(() => /0000000200000000....00abcd00/.test(hex(peer.sockets[0].received().subarray(-2000))));
  expect([
    hex(peer.sockets[0].received()).includes('0000000300000000001500abcd00'),
    logged('tprime.HandlerFailed'),
  ]).toEqual([true, []]);
});

test('HUB-8 no message makes it throw, hang or leak a buffer', async () => {
  const ports = { call: Count, buffer: BufferSend, log: Log, tlm: Tlm, command: Com, response: CmdResponse };
  const outputs = ['serialOut[1]', 'bufferOut[1]', 'eventOut', 'tlmOut', 'cmdDispOut', 'cmdRespOut'];
  const connections = Object.keys(ports).map((port, i) => `hub.${outputs[i]} -> a.${port}`);
  const { a, socket, deployment, logged, values } = await hubWithPeer(ports, connections, 'fprime-3.5', {
    commandPorts: 1,
  });
  const nearlyValid = fc
    .tuple(
      fc.nat(6),
      fc.constantFrom(0, 1, 10, 0xffff_ffff),
      fc.uint8Array({ maxLength: 30 }),
      fc.constantFrom(0, 0, 0, 1),
    )
    .map(([type, port, body, slip]) =>
      fromHex(`00000003${word(type)}${word(port)}${word(body.length + slip).slice(4)}${hex(body)}`),
    );
  for (const payload of fc.sample(fc.oneof({ arbitrary: nearlyValid, weight: 5 }, fc.uint8Array()), 5000))
    socket.write(frame(payload));
  socket.write(frame(fromHex('00000003000000000000000100047e57ab1e')));
  await until(() => {
    a.calls.buffer.splice(0).forEach(({ buffer }) => buffer.release());
    return a.calls.call.at(-1)?.n === 0x7e57ab1e;
  });
  await deployment.stop();
  expect([
    logged('tprime.HandlerFailed'),
    values('buffers.CurrBuffs').at(-1),
    values('hub.Faults').at(-1) > 3000,
  ]).toEqual([[], 0, true]);
});
