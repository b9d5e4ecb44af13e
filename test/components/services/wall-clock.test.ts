import { Com, output } from 'tprime';
import { ComLogger, SystemTime } from 'tprime/components';
import { testComponent, testTopology } from 'tprime/testing';
import { expect, test } from 'vitest';
import { probe, topologyOf } from '../../support/deploy.js';
import { sequenceFile, vehicle } from '../../support/ground.js';

const SECONDS_AT_2030 = 1_893_456_000;
const WEEK = 7 * 86_400;
const SET_COUNT = '00000000010100000001';

async function sequencer(record) {
  const { t, demo } = await vehicle('4.1', { files: { 'tprime-data/files/s': sequenceFile([record]) } });
  const run = () => t.command('cmdSeq.CS_RUN', { fileName: 's', block: 'NO_BLOCK' });
  return { t, demo, run };
}

test.each([
  ['1970-01-01', '2030-01-01'],
  ['2083-01-01', '1970-01-01'],
])('a time set by command stays right when the clock steps from %s to %s', async (from, to) => {
  const { t, demo, run } = await sequencer([0, SECONDS_AT_2030 + WEEK, 0, SET_COUNT]);
  t.setWallClock(from);
  await t.command('systemTime.SetCurrentTime', { seconds_now: SECONDS_AT_2030 });
  await run();
  t.setWallClock(to);
  await t.advance('10s');
  await t.command('cmdDisp.CMD_NO_OP');
  expect([t.log.at(-1).time.seconds, demo.received]).toEqual([SECONDS_AT_2030 + 10, []]);
});

test.each(['1970-01-01', '2083-01-01'])(
  'a step to %s changes the time of events, but not a relative wait, and troubles no service',
  async (to) => {
    const { t, run } = await sequencer([1, 20, 0, SET_COUNT]);
    await run();
    await t.advance('10s');
    t.log.length = 0;
    t.setWallClock(to);
    const { time } = await t.waitForEvent('cmdSeq.CS_SequenceComplete');
    expect(time.seconds).toBe(Date.parse(to) / 1000 + 10);
    expect(t.log.filter(({ severity }) => /WARNING|FATAL/.test(severity))).toEqual([]);
  },
);

test("ComLogger removes its files in the order they were written, whatever each life's clock says", async () => {
  const source = probe({ outputs: { packet: output(Com) } });
  const com = { type: ComLogger, config: { folder: 'com', maxFiles: 3, storeLength: false } };
  const t = await testTopology(topologyOf({ source, com }, ['source.packet -> com.comIn']), {
    files: { 'com/com_2_1797000000_000001.com': 'a', 'com/com_2_1797000001_000000.com': 'b' },
  });
  const kept = [];
  for (const [packet, date] of Object.entries({ c: '1970', d: '1970', e: '2083', f: '2030', g: '1970' })) {
    t.setWallClock(date);
    await t.restart('main');
    source.out.packet({ data: Buffer.from(packet), context: 0 });
    await t.advance('1s');
    kept.push(Buffer.concat(t.files.list('com').map((name) => t.files.read(`com/${name}`))).toString());
  }
  expect(kept).toEqual(['abc', 'bcd', 'cde', 'def', 'efg']);
});

test('until it is set the time follows the wall clock, which a test can set to any date that a time tag holds', async () => {
  const t = await testComponent(SystemTime);
  t.setWallClock(new Date(5500));
  await t.advance('1s');
  expect([t.now, t.in.timeGetPort()]).toMatchObject([1000, { seconds: 6, microseconds: 500_000 }]);
  for (const wrong of ['soon', '1969-12-31', '2107-01-01']) expect(() => t.setWallClock(wrong)).toThrow(wrong);
});
