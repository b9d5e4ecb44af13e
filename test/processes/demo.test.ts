import { expect, test } from 'vitest';
import { isAlive, tprime } from '../support/cli.js';
import { freePort } from '../support/network.js';
import { until } from '../support/wait.js';

async function demo(...flags) {
  const env = { DEMO_PORT: String(await freePort()) };
  const run = (...more) =>
    tprime(['run', 'topologies/demo.yaml', '--json', '--set', 'timer.hz=200', ...flags, ...more], { env });
  return run;
}

const pidOf = (running, node) =>
  running.named('tprime.NodeStarted').findLast((record) => record.node === node).args.pid;

/** The heater switches only if readings reach the thermostat and its commands come back. */
async function loopCloses(running) {
  for (const name of ['thermostat.TooCold', 'camera.HeaterOn']) await running.nth(name, running.named(name).length + 2);
}

test('the two processes command each other, and Ctrl-C stops both with nothing lost or left', async () => {
  const running = (await demo())();
  await loopCloses(running);
  expect([running.named('camera.HeaterOn')[0].node, running.named('thermostat.TooCold')[0].node]).toEqual([
    'payload',
    'flight',
  ]);
  expect(new Set([running.child.pid, pidOf(running, 'flight'), pidOf(running, 'payload')]).size).toBe(3);

  running.signalGroup('SIGINT');
  expect(await running.ended).toMatchObject({ status: 0, stderr: '' });
  expect(isAlive(-running.child.pid)).toBe(false);
  expect(running.named('thermostat.Readings').at(-1).value).toBe(running.named('camera.Temperature').length);
  expect(running.named('tprime.NodeExited')).toEqual([]);
});

test('whichever process is killed, and however, it is restarted and the link recovers', async () => {
  const running = (await demo())();
  await loopCloses(running);
  const kills = [
    ['payload', 'SIGKILL'],
    ['flight', 'SIGKILL'],
    ['payload', 'SIGTERM'],
    ['flight', 'SIGTERM'],
  ];
  for (const [index, [node, signal]] of kills.entries()) {
    const old = pidOf(running, node);
    process.kill(old, signal);
    expect(await running.nth('tprime.NodeStarted', 3 + index)).toMatchObject({ node });
    expect(pidOf(running, node)).not.toBe(old);
    await loopCloses(running);
  }
  running.child.kill('SIGTERM');
  expect((await running.ended).status).toBe(0);
});

test('the nodes end when their supervisor is killed', async () => {
  const running = (await demo())();
  await running.nth('tprime.NodeStarted', 2);
  running.child.kill('SIGKILL');
  // They hold its standard error, so that closes only when they have gone.
  await until(() => running.status);
  expect(running.stderr).toBe('');
});

test('each node can be run on its own, in either order', async () => {
  const run = await demo();
  const payload = run('--node', 'payload');
  await payload.nth('payload_to_flight.driver.ConnectFailed');
  const flight = run('--node', 'flight');
  await payload.nth('camera.HeaterOn');
  expect((await flight.nth('thermostat.TooCold')).args.sequence).toBeLessThan(5);
});
