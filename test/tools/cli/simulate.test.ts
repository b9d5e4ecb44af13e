import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { TPRIME, launch, tprime } from '../../support/cli.js';
import { ONE_NODE, thing } from '../../support/examples.js';
import { folderWith } from '../../support/files.js';
import { lacks } from '../../support/tools.js';
import { until } from '../../support/wait.js';

const simulate = (file, flags, options) => tprime(['run', file, '--sim', ...flags], options).ended;

test('two runs with one seed print the same, whatever the time zone, and another seed does not', async () => {
  const run = (seed, TZ, ...more) =>
    simulate('tprime:demo', ['--seed', seed, '--for', '2m', '--sim-link', 'loss=0.05', ...more], { env: { TZ } });
  const [first, again, other] = await Promise.all([
    run('3', 'UTC', '--json'),
    run('3', 'Asia/Tokyo', '--json'),
    run('4', 'UTC', '--json'),
  ]);
  expect([first.status, first.stderr, first.stdout === again.stdout, first.stdout === other.stdout]).toEqual([
    0,
    '',
    true,
    false,
  ]);
  expect(first.named('camera.Temperature').length).toBe(1200);
  expect((await run('3', 'Asia/Tokyo', '--for', '1s')).stdout).toMatch(/^00:00:00\.000 /);
});

test('it opens no socket, device or data file', async () => {
  const cwd = folderWith({
    'forbid.cjs': `const forbid = (owner, ...names) => names.forEach((name) => (owner[name] = () => process.abort()));
      forbid(require('net').Socket.prototype, 'connect');
      forbid(require('net').Server.prototype, 'listen');
      forbid(require('dgram').Socket.prototype, 'bind');
      forbid(process, 'dlopen', 'cpuUsage');`,
    't.yaml': `name: T\ninclude: [tprime:ref]\ninstances: {}\nlinks:
      - { between: [a, b], tcp: { port: 1, tls: { pskFile: absent } } }
      - { between: [a, c], udp: { port: 1 } }
      - { between: [a, d], uart: { device: absent } }`,
  });
  const flags = ['--for', '10s', '--json', '--set', 'textLogger.file=events.log'];
  const done = await simulate('t.yaml', flags, { cwd, env: { NODE_OPTIONS: '--require ./forbid.cjs' } });
  expect([done.status, done.stdout.match(/hub\.LinkUp/g).length, readdirSync(cwd).sort()]).toEqual([
    0,
    6,
    ['forbid.cjs', 't.yaml'],
  ]);
});

test('a FATAL event ends it, and the message has the seed', async () => {
  const cwd = folderWith({
    't.yaml': ONE_NODE,
    'thing.ts': thing('{ start: () => clock.after(36e5, () => log.Dead()) }'),
  });
  expect(await simulate('t.yaml', ['--seed', '9'], { cwd })).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^01:00:00.000 +FATAL/),
    stderr: expect.stringContaining('(seed 9)'),
  });
});

test('with no end given, Ctrl-C stops it cleanly', async () => {
  const running = tprime(['run', 'tprime:demo', '--sim', '--no-telemetry']);
  await until(() => running.stdout.includes('HeaterOff'));
  running.child.kill('SIGINT');
  expect(await running.ended).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  ['--seed', '1'],
  ['--sim', '--seed', 'x'],
  ['--sim', '--sim-link', 'los=1'],
  ['--sim', '--sim-link', 'loss=2'],
])('%s %s %s is bad usage', async (...flags) => {
  expect((await tprime(['run', 'tprime:demo', ...flags]).ended).status).toBe(2);
});

test.skipIf(lacks('script'))('on a terminal it shows its progress', async () => {
  const { stdout } = await launch('script', [
    '-qec',
    `${process.execPath} ${TPRIME} run tprime:ref --sim --for 5m`,
    '/dev/null',
  ]).ended;
  expect(stdout).toMatch(/Simulated 0:00:\d\d of 0:05:00 \(\d+%\)/);
});
