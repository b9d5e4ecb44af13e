import { ActiveRateGroup, PassiveRateGroup, RateGroupDriver, Timer } from 'tprime/components';
import { testComponent, testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';

const contexts = (calls, port) => calls.filter(({ portNum }) => portNum === port).map(({ args }) => args.context);

test('SCH-1 a timer ticks on every port without drift, and skips and counts what a stall has made stale', async () => {
  const t = await testComponent(Timer, { config: { hz: 30 }, sizes: { tick: 2 } });
  await t.advance('10m');
  expect([contexts(t.out.tick, 0).length, contexts(t.out.tick, 1).at(-1)]).toEqual([18_000, 17_999]);
  t.clear();
  t.stall('1s');
  await t.drain();
  expect([contexts(t.out.tick, 0), t.events.TicksMissed]).toEqual([[18_028, 18_029], [{ count: 28 }]]);
});

test.each([
  ['counts', (n) => n],
  ['is constant', () => 7],
])('SCH-2 the driver divides a tick whose context %s, with offsets', async (_, context) => {
  const t = await testComponent(RateGroupDriver, { config: { dividers: [{ divisor: 1 }, { divisor: 4, offset: 1 }] } });
  const fired = [];
  let n = 0;
  t.stubs.CycleOut = (_, port) => port === 1 && fired.push(n);
  for (; n < 10; n++) t.in.CycleIn({ context: context(n) });
  expect([contexts(t.out.CycleOut, 0).length, fired, contexts(t.out.CycleOut, 1)]).toEqual([10, [1, 5, 9], [0, 1, 2]]);
});

test('SCH-3 a group calls its members in order, and reports how long they took', async () => {
  const t = await testComponent(PassiveRateGroup, { config: { contexts: [70] }, sizes: { RateGroupMemberOut: 3 } });
  t.stubs.RateGroupMemberOut = ({ context }) => t.stall(context === 4 ? 2 : 0.5);
  for (const context of [4, 5]) t.in.CycleIn({ context });
  expect(t.out.RateGroupMemberOut.slice(0, 3).map(({ portNum, args }) => [portNum, args.context])).toEqual([
    [0, 70],
    [1, 4],
    [2, 4],
  ]);
  await t.advance('1s');
  expect(t.tlm).toEqual({
    RgMaxTime: [4500],
    MaxCycleTime: [4500],
    RgCycleSlips: [0],
    CycleTime: [1500],
    CycleCount: [2],
  });
});

test('SCH-4 an active group runs from its queue, and each cycle that finds one waiting is a slip', async () => {
  const t = await testComponent(ActiveRateGroup);
  for (let context = 0; context < 12; context++) t.in.CycleIn({ context });
  expect(t.out.RateGroupMemberOut).toEqual([]);
  await t.drain();
  expect([t.out.RateGroupMemberOut.length, t.tlm.RgCycleSlips.at(-1), t.dropped()]).toEqual([8, 11, 0]);
});

test('SCH-5 when a member stalls for 3 s, every group counts its slips and carries on', async () => {
  const t = await testTopology('tprime:ref');
  await t.advance(1050);
  t.stall('3s');
  await t.advance('20s');
  expect([t.valuesOf('fastGroup.RgCycleSlips').at(-1), t.valuesOf('slowGroup.RgCycleSlips').at(-1)]).toEqual([29, 2]);
  expect(t.valuesOf('SG1.Output').length).toBe(240 - 29);
});
