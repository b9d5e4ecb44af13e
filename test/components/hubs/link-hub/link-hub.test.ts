import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hex } from '../../../support/network.js';
import { turns, until } from '../../../support/wait.js';
import { wiredHubs } from './wired-hubs.js';

const calls = fc.array(fc.uint8Array({ maxLength: 150, size: 'max' }), { minLength: 1, maxLength: 40, size: 'max' });
const fates = fc.array(fc.constantFrom('pass', 'pass', 'drop', 'twice', 'late'), { maxLength: 150, size: 'max' });

async function throughFates(delivery, sent, script) {
  const late = [];
  const rest = [...script];
  function pass(packet, deliver) {
    const fate = rest.shift() ?? 'pass';
    if (fate === 'late') return late.push(() => deliver(packet));
    for (let times = { drop: 0, pass: 1, twice: 2 }[fate]; times > 0; times--) deliver(packet);
    if (rest.length % 7 === 0) late.shift()?.();
  }
  const link = await wiredHubs({ delivery, heartbeatMs: 5, timeoutMs: 60_000, telemetryMs: 1 }, { pass });
  await until(() => link.logged('d.LinkUp').length);
  for (const data of sent) link.send(data);
  await until(
    () => link.values('d.CallsSent').at(-1) === BigInt(sent.length) && link.values('d.Unacknowledged').at(-1) === 0,
  );
  await link.deployment.stop();
  return link;
}

test('LINK-15 whatever is dropped, repeated or delayed, handshake included, each call arrives once and in order', () =>
  fc.assert(
    fc.asyncProperty(calls, fates, async (sent, script) => {
      const { taken, logged } = await throughFates('reliable', sent, script);
      expect([taken, logged('d.PeerRestarted')]).toEqual([sent.map(hex), []]);
    }),
    { numRuns: 40 },
  ));

test('LINK-16 on a best-effort link calls stay in order, none repeats, and the rest are counted', () =>
  fc.assert(
    fc.asyncProperty(calls, fates, async (bodies, script) => {
      const sent = bodies.map((body, n) => [n, ...body]);
      const { taken, dropped } = await throughFates('best-effort', sent, script);
      expect(taken).toEqual(sent.map(hex).filter((call) => taken.includes(call)));
      expect(taken.length + dropped('l.serialOut')).toBe(sent.length);
    }),
    { numRuns: 40 },
  ));

test('LINK-17 no packet, even one of the live session, makes a hub throw or hang', async () => {
  const { packets, into, send, taken, logged } = await wiredHubs({});
  for (const size of [0, 10, 200]) send(new Uint8Array(size));
  await until(() => taken.length === 3);
  const edits = fc.array(fc.tuple(fc.nat(70), fc.constantFrom(0, 1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 13, 64, 128, 255)), {
    maxLength: 4,
  });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...packets.flat()),
      edits,
      fc.nat(120),
      fc.nat(1),
      async (real, changes, length, side) => {
        const packet = Buffer.concat([real], length < 80 ? length : real.length);
        for (const [at, byte] of changes) if (at < packet.length) packet[at] = byte;
        into(side)(packet);
        await turns(1);
      },
    ),
    { numRuns: 3000 },
  );
  expect([logged('tprime.HandlerFailed'), logged('tprime.Dropped').length > 0]).toEqual([[], true]);
});

test('LINK-18 its packets are those of the specification', async () => {
  const { packets, send, taken } = await wiredHubs({ retryMs: 60_000, heartbeatMs: 60_000, timeoutMs: 120_000 });
  send([0xab]);
  await until(() => taken.length);
  await turns();
  const hello = hex(packets[1][0]);
  const welcome = hex(packets[0][0]);
  const digest = '021fcc7a';
  const nonce = hello.slice(18, 26);
  const session = welcome.slice(26, 42);
  const none = '00000000';
  expect([hello, welcome]).toEqual([
    `0100000001${digest}${nonce}${none}${none}00000002`,
    `0200000001${digest}${nonce}${session.slice(0, 8)}${nonce}00000002`,
  ]);
  expect(hex(packets[1].find(([kind]) => kind === 8))).toMatch(
    new RegExp(`^08${session}0000000.${none}${none}00000001ab$`),
  );
  expect(hex(packets[0].at(-1))).toMatch(
    new RegExp(`^0a${session}0000000.${none}${none}0000000.00000001${none}${none}00${none}0000ffff$`),
  );
});
