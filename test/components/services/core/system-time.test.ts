import { SystemTime } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';

test('CORE-7 the time can be set, and runs on from there', async () => {
  const t = await testComponent(SystemTime, { config: { base: 'spacecraft' } });
  await t.command.SetCurrentTime({ seconds_now: 100 });
  await t.advance(1500);
  expect(t.in.timeGetPort()).toEqual({ base: 3, context: 0, seconds: 101, microseconds: 500_000 });
});
