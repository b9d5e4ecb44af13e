import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { ends, pair } from '../../../support/links.js';
import { hex } from '../../../support/network.js';
import { turns, until } from '../../../support/wait.js';
import { DIALLER, LISTENER, wiredHubs } from './wired-hubs.js';

const CALLS = 8;
const STATUS = 10;
const CALLS_WITH_RECEIPT = 13;

/** The listener sends each call back. `lose` says which packets never arrive. */
async function echoing(config, lose) {
  const pass = (packet, deliver, side) => lose(packet, side) || deliver(packet);
  const link = await wiredHubs({ telemetryMs: 1, ...config }, { pass, echo: true });
  await turns(10);
  return { ...link, echoes: link.taken };
}

const QUIET = { heartbeatMs: 600_000, timeoutMs: 1_200_000, retryMs: 600_000 };

/** Gives the listener one call of `size` bytes, and returns the packets that it sent before that returned. */
async function answersTo(size) {
  const link = await echoing(QUIET, (packet) => packet[0] === CALLS);
  link.send(new Uint8Array(size).fill(7));
  const call = await until(() => link.packets[DIALLER].find((packet) => packet[0] === CALLS));
  link.packets[LISTENER].length = 0;
  link.into(LISTENER)(call);
  return { ...link, call, answers: [...link.packets[LISTENER]] };
}

test('an answer leaves from the read that caused it, in one packet with the acknowledgement', async () => {
  const { call, answers, values, echoes } = await answersTo(2);
  expect(answers.map((packet) => packet[0])).toEqual([CALLS_WITH_RECEIPT]);
  const record = '000000020707';
  const echo = hex(call.subarray(9, 13));
  const next = '00000001';
  const edition = '00000000';
  expect(hex(answers[0].subarray(21))).toBe(record + echo + next + edition);
  await until(() => values('d.CallsSent').at(-1) === 1n && values('d.Unacknowledged').at(-1) === 0);
  expect(echoes).toEqual(['0707']);
});

test('an answer that fills its packet is followed by a status', async () => {
  const { answers } = await answersTo(64 - 21 - 4 - 11);
  expect(answers.map((packet) => packet[0])).toEqual([CALLS, STATUS]);
});

test('a quarter of a window is acknowledged from the read that completes it', async () => {
  const isEcho = (packet, side) => side === LISTENER && packet[0] === CALLS;
  const link = await echoing({ ...QUIET, windowBytes: 400 }, isEcho);
  for (let n = 0; n < 3; n++) link.send(new Uint8Array(30));
  const echoes = () => link.packets[LISTENER].filter((packet) => packet[0] === CALLS);
  await until(() => echoes().length === 3);
  await turns(10);
  link.packets[DIALLER].length = 0;
  const sentAfter = echoes().map((packet) => {
    link.into(DIALLER)(packet);
    return link.packets[DIALLER].map(([kind]) => kind);
  });
  expect(sentAfter).toEqual([[], [STATUS], [STATUS]]);
});

test('whichever packets are lost, with receipts or without, each call comes back once and in order', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.uint8Array({ maxLength: 50 }), { minLength: 1, maxLength: 20, size: 'max' }),
      fc.array(fc.boolean(), { maxLength: 60, size: 'max' }),
      async (sent, losses) => {
        const rest = [...losses];
        const config = { retryMs: 1, heartbeatMs: 5, timeoutMs: 600_000 };
        const link = await echoing(config, (packet) => packet[0] >= CALLS && packet[0] !== STATUS && rest.shift());
        for (const data of sent) {
          link.send(data);
          await turns(2);
        }
        await until(() => link.echoes.length >= sent.length);
        await link.deployment.stop();
        expect(link.echoes).toEqual(sent.map(hex));
      },
    ),
    { numRuns: 20 },
  ));

const isPolling = () => process.getActiveResourcesInfo().includes('Immediate');
const untilAsleep = () => vi.waitUntil(() => !isPolling(), { timeout: 50_000, interval: 7 });

test.each([
  ['beside the transport', { kind: 'tcp', busyPollMs: 60_000 }],
  ['among its settings', { kind: 'tcp', settings: { busyPollMs: 60_000 } }],
])('busyPollMs %s keeps the event loop awake from the first call until the stop', async (_, link) => {
  const [a, b] = ends();
  const run = await pair(a, b, link);
  const nodes = [await run('right'), await run('left')];
  a.out.send({ n: 1 });
  await until(() => b.calls.take.length);
  for (let look = 0; look < 5; look++) {
    await new Promise((resolve) => setTimeout(resolve, 1));
    expect(isPolling()).toBe(true);
  }
  for (const { deployment } of nodes) await deployment.stop();
  await untilAsleep();
});

test('polling ends by itself', async () => {
  const [a, b] = ends();
  const run = await pair(a, b, { busyPollMs: 5 });
  await run('right');
  await run('left');
  a.out.send({ n: 1 });
  await until(() => b.calls.take.length);
  await untilAsleep();
});
