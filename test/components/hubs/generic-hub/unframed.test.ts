import fc from 'fast-check';
import { Sched, Serial, input } from 'tprime';
import { expect, test } from 'vitest';
import { deploy, probe } from '../../../support/deploy.js';
import { word } from '../../../support/ground.js';
import { hubAndPeer, message } from '../../../support/hub-peer.js';
import { frame, fromHex, hex, listen } from '../../../support/network.js';
import { until } from '../../../support/wait.js';

const echo = { transport: 'unframed', ports: { call: Serial }, connections: ['hub.serialOut[1] -> a.call'] };

test.each([
  ['fprime-4.1', 2],
  ['fprime-4.4', 8],
])('in %s, messages are found however the stream is cut', async (wire, width) => {
  const got = [];
  const { a, peerSends, faults } = await hubAndPeer({ ...echo, wire });
  a.calls.call.push = ({ data }) => got.push(hex(data));
  const payloads = fc.sample(fc.uint8Array({ maxLength: 40 }), 60).map(hex);
  let rest = payloads.map((payload) => message(0, 1, payload, width)).join('');
  const cuts = fc.sample(fc.constantFrom(1, 1, 3, 9, 17, 150), 50);
  for (let turn = 0; rest !== ''; turn++) {
    const digits = 2 * cuts[turn % cuts.length];
    await peerSends(rest.slice(0, digits));
    rest = rest.slice(digits);
  }
  expect([got, faults()]).toEqual([payloads, []]);
});

test('each message leaves in a write of its own', async () => {
  const connections = ['a.tick -> hub.serialIn[0]'];
  const { t, a, reads } = await hubAndPeer({ transport: 'unframed', ports: { tick: Sched }, connections });
  for (const context of [1, 2, 3]) a.out.tick({ context });
  await t.advance(100);
  expect(reads.map((read) => read.hex)).toEqual([1, 2, 3].map((n) => message(0, 0, word(n))));
});

test('a message that its connection left unfinished is counted, and never searched for others', async () => {
  const { t, a, peerSends, dropped } = await hubAndPeer(echo);
  await peerSends(message(0, 1, `${message(0, 1, 'bad0')}ffff`).slice(0, -2));
  await t.restart('cpp');
  await t.advance('15s');
  await peerSends(message(0, 1, ''));
  expect([a.calls.call.map(({ data }) => data.length), dropped('not part of a valid frame')]).toEqual([[0], 23]);
});

test.each([
  ['fprime-4.4', message(0, 1, 'cafe'.repeat(4)), 'wire profile is likely wrong'],
  ['fprime-4.1', message(0, 2, 'cafe'.repeat(4), 8), 'wire profile is likely wrong'],
  ['fprime-4.1', hex(frame(fromHex('00030000'))), 'tprime:hub/stream'],
])('in %s a bad header ends the connection, and the next one starts afresh: %#', async (wire, bad, guess) => {
  const { t, a, peerSends, faults } = await hubAndPeer({ ...echo, wire });
  const good = message(0, 1, 'cafe', wire === 'fprime-4.4' ? 8 : 2);
  await peerSends(bad + good);
  expect(faults()).toContainEqual(expect.stringMatching(`^BAD_FRAME: the connection is given up.*${guess}`));
  await t.advance('15s');
  expect([a.calls.call.length, t.eventsOf('driver.Connected').length]).toEqual([0, 2]);
  await peerSends(good);
  expect(a.calls.call).toHaveLength(1);
});

test('on a real socket, a burst waits for a slow receiver and loses nothing', async () => {
  const peer = await listen();
  const a = probe({ kind: 'active', inputs: { tick: input.async(Sched, { depth: 2 }) } });
  const driver = { type: 'Drv.TcpClient', config: { port: peer.port } };
  await deploy({ a, driver }, ['hub.serialOut[0] -> a.tick'], { include: ['tprime:hub/unframed'] });
  const numbers = Array.from({ length: 2000 }, (_, n) => n);
  const socket = await until(() => peer.sockets[0]);
  socket.end(fromHex(numbers.map((n) => message(0, 0, word(n))).join('')));
  await until(() => a.calls.tick.at(-1)?.context === numbers.at(-1));
  expect(a.calls.tick.map(({ context }) => context)).toEqual(numbers);
});
