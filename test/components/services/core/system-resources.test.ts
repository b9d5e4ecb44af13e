import { cpus } from 'node:os';
import { Sched, output } from 'tprime';
import { SystemResources } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { deploy, probe } from '../../../support/deploy.js';
import { until } from '../../../support/wait.js';

test('CORE-10 system resources show a blocked event loop, and nothing in a simulation', async () => {
  const ticker = probe({ outputs: { tick: output(Sched) } });
  const { values } = await deploy({ ticker, sys: { type: SystemResources } }, ['ticker.tick -> sys.run']);
  await until(() => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 80);
    ticker.out.tick({ context: 0 });
    return values('sys.EVENT_LOOP_LAG').at(-1) > 40 && values('sys.NON_VOLATILE_TOTAL').length;
  });
  expect(values('sys.MEMORY_TOTAL')[0]).toBeGreaterThan(values('sys.PROCESS_MEMORY')[0]);
  const cores = Array.from({ length: 16 }, (_, core) => values(`sys.CPU_${String(core).padStart(2, '0')}`)[0]);
  expect(cores.filter((load) => load >= 0 && load <= 100).length).toBe(Math.min(cpus().length, 16));

  const t = await testComponent(SystemResources);
  t.in.run({ context: 0 });
  await t.drain();
  expect(Object.values(t.tlm).flat()).toEqual([]);
});
