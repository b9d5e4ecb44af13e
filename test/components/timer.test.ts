import { Sched, input } from 'tprime';
import { Timer } from 'tprime/components';
import { expect, test } from 'vitest';
import { deploy, probe } from '../support/deploy.js';
import { until } from '../support/wait.js';

test('every connected port gets every tick, and a stall is skipped and counted', async () => {
  const a = probe({ inputs: { first: input.sync(Sched), second: input.sync(Sched) } });
  const timer = { type: Timer, config: { hz: 200 } };
  const { logged, deployment } = await deploy({ timer, a }, ['timer.tick -> a.first', 'timer.tick -> a.second']);
  await until(() => a.calls.first.length >= 2);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 120);
  await until(() => logged('timer.TicksMissed').length);
  await deployment.stop();

  const missed = logged('timer.TicksMissed').reduce((sum, { count }) => sum + count, 0);
  expect(a.calls.second).toEqual(a.calls.first);
  expect(a.calls.first.at(-1).context + 1).toBe(a.calls.first.length + missed);
});
