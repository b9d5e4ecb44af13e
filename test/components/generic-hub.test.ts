import { BufferSend, FwBuffer, Log, Serial, Tlm, U32, definePort, input, output } from 'tprime';
import { BufferManager, Deframer, Framer, GenericHub, TcpClient } from 'tprime/components';
import { expect, test } from 'vitest';
import { deploy, probe } from '../support/deploy.js';
import { frame, fromHex, hex, listen } from '../support/network.js';
import { readVectors } from '../support/vectors.js';
import { until } from '../support/wait.js';

/** A hand-wired hub whose peer is a plain socket. `a` sends on each of its ports and receives from each. */
async function hubWithPeer(ports, connections, wire = 'fprime-3.5') {
  const peer = await listen();
  const each = (declare) => Object.fromEntries(Object.entries(ports).map(([name, port]) => [name, declare(port)]));
  const a = probe({ inputs: each(input.sync), outputs: each((port) => output(port, { optional: true })) });
  const instances = {
    a,
    hub: { type: GenericHub },
    framer: { type: Framer },
    deframer: { type: Deframer },
    pool: { type: BufferManager },
    driver: { type: TcpClient, config: { port: peer.port } },
  };
  const plumbing = [
    ...['hub.allocate', 'deframer.bufferAllocate', 'driver.allocate'].map((port) => `${port} -> pool.bufferGetCallee`),
    ...['hub.toBufferDriver -> framer.bufferIn', 'framer.framedOut -> driver.send'],
    ...['driver.recv -> deframer.framedIn', 'deframer.bufferOut -> hub.fromBufferDriver'],
  ];
  const running = await deploy(instances, [...plumbing, ...connections], { wire });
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

test.each(readVectors('hub').vectors)('the bytes of C++ F´ are sent and understood: $name', async (vector) => {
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

const Count = definePort('Test.Count', { n: U32 });

test('bad messages are counted, their buffers are returned, and the good one after them is delivered', async () => {
  const { a, socket, deployment, dropped, values } = await hubWithPeer({ call: Count, log: Log }, [
    'hub.serialOut[1] -> a.call',
    'hub.eventOut -> a.log',
  ]);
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
  expect(a.calls).toEqual({ call: [{ n: 42 }], log: [] });
  expect([dropped('hub.fromBufferDriver'), dropped('a.call'), values('pool.CurrBuffs').at(-1)]).toEqual([
    bad.length,
    1,
    0,
  ]);
});

test('a buffer too large for one message is counted and released, never cut', async () => {
  const { a, socket, deployment, dropped } = await hubWithPeer({ call: BufferSend }, ['a.call -> hub.bufferIn']);
  const buffers = [65_536, 65_535].map((size) => new FwBuffer(new Uint8Array(size)));
  for (const buffer of buffers) a.out.call({ buffer });
  await until(() => socket.received().length >= 65_535 + 26);
  await deployment.stop();
  expect([socket.received().length, dropped('hub.bufferIn'), buffers[0].released]).toEqual([65_535 + 26, 1, true]);
});
