import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { testReplay } from 'tprime/testing';
import 'tprime/testing/vitest';
import { expect, it } from 'vitest';
import { Thermostat } from '../../../../deployments/demo/thermostat.js';
import { openRecording } from '../../../../tools/recording/reader/recording.js';
import { tprime } from '../../../support/cli.js';
import { ROOT, folderWith } from '../../../support/files.js';
import { freePort } from '../../../support/network.js';

const DEMO = 'topologies/demo.yaml';
const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** Calls reach the file after the events that they led to, so this waits for a batch of them too. */
async function hasCallsAfterRestart(file) {
  const recording = await openRecording([file]);
  const names = [];
  for await (const batch of recording.read({ kinds: ['event', 'telemetry', 'journal'] }))
    names.push(...batch.map(({ record }) => record.name ?? `calls of ${record.node}`));
  await recording.close();
  const restart = names.indexOf('thermostat.NodeRestarted');
  const since = restart < 0 ? [] : names.slice(restart, names.lastIndexOf('calls of flight') + 1);
  return since.filter((name) => name === 'thermostat.Readings').length > 5;
}

it('replays a real run of the demo that was killed, and catches a changed line of the thermostat', async () => {
  const changed = folderWith({
    [DEMO]: read(DEMO),
    'deployments/demo/camera.ts': read('deployments/demo/camera.ts'),
    'deployments/demo/ports.ts': read('deployments/demo/ports.ts'),
    'deployments/demo/thermostat.ts': read('deployments/demo/thermostat.ts').replace(
      "on: zone === 'too",
      "on: zone !== 'too",
    ),
  });
  const file = join(changed, 'run.mcap');
  const run = tprime(['run', DEMO, '--json', '--record', file], { env: { DEMO_PORT: await freePort() } });
  const { sequence } = (await run.nth('thermostat.TooCold')).args;
  await run.nth('tprime.NodeStarted', 2);
  process.kill(run.named('tprime.NodeStarted').find(({ node }) => node === 'payload').args.pid, 'SIGKILL');
  await expect.poll(() => hasCallsAfterRestart(file), { timeout: 50_000, interval: 250 }).toBe(true);
  run.signalGroup('SIGKILL');
  await run.ended;

  const same = await testReplay(file, { into: DEMO });
  expect(same).toHaveLogged('thermostat.NodeRestarted', { node: 'payload' });
  expect(same.callsOf('thermostat.heater')[0].args).toEqual({ on: true });

  const { stdout, status } = await tprime(['replay', file, '--into', join(changed, DEMO), '--instance', 'thermostat'])
    .ended;
  expect(stdout).toMatch(/recorded +out.heater\({ on: true }\)\n +today +out.heater\({ on: false }\)/);
  expect(stdout.match(/inputs.readingIn.*/g).at(-1)).toContain(`sequence: ${sequence},`);
  expect(status).toBe(1);

  // As the test of a bug, it passes whatever the outputs are, until a handler fails.
  const thermostat = (readingIn) => ({
    thermostat: Thermostat.definition.implement(() => ({ inputs: { readingIn } })),
  });
  const silent = { into: DEMO, fakes: thermostat(() => {}) };
  await expect(testReplay(file, silent)).rejects.toThrow('thermostat differs from the recording');
  expect((await testReplay(file, { ...silent, compare: false })).valuesOf('thermostat.Readings')).toEqual([]);
  const failing = { into: DEMO, compare: false, fakes: thermostat(() => Promise.reject(new Error('the bug'))) };
  await expect(testReplay(file, failing)).rejects.toThrow('thermostat inputs.readingIn: the bug');
});
