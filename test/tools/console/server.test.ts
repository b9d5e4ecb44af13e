import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tprime } from '../../support/cli.js';
import { withConsole } from '../../support/console.js';
import { folderWith } from '../../support/files.js';
import { dial, freePort, listen } from '../../support/network.js';
import { until } from '../../support/wait.js';

const allUp = ({ links, nodes }) => links[0] === 'up' && nodes.every(([, state]) => state === 'running');
const TURN = JSON.stringify({ name: 'dial.TURN', args: { to: 1, note: '' } });

test('CON-1 it needs the token, its own Host and its own Origin, to read or to command', async () => {
  const { ask, update, url, running } = await withConsole();
  await update(allUp);
  for (const [path, body] of [['/'], ['/api/description'], ['/api/update'], ['/api/command', TURN]]) {
    const tries = [
      { token: '' },
      { token: 'wrong' },
      { headers: { host: 'example.org' } },
      { headers: { origin: 'http://localhost:1' } },
      { headers: { origin: 'null' } },
    ];
    const statuses = await Promise.all(tries.map(async (options) => (await ask(path, { body, ...options })).status));
    expect(statuses).toEqual([401, 401, 403, 403, 403]);
  }
  expect([url.hostname, (await ask('/page/%2e%2e/server.js')).status, (await update(allUp)).commands]).toEqual([
    '127.0.0.1',
    404,
    [],
  ]);
  running.signalGroup('SIGINT');
  expect(await running.ended).toMatchObject({ status: 0, stderr: `Console: ${url}\n` });
});

test('CON-2 a command is checked by its definition, and its response is kept', async () => {
  const { ask, update, command } = await withConsole();
  await update(allUp);
  const args = { big: '18446744073709551615', on: true, raw: '0aff', pose: { mode: 'B', at: [1, '2'] } };
  const refused = [
    await command('dial.ALL', { ...args, pose: { mode: 'B', at: [1, 256] } }),
    await command('dial.ALL', { ...args, raw: 'xy' }),
    await command('dial.ALL', { ...args, extra: 1 }),
    await command('constructor'),
    await ask('/api/command', { body: '{' }),
    await ask('/api/command', { body: ' '.repeat(2 ** 20 + 1) }),
  ];
  expect(refused.map(({ status, text }) => `${status} ${text.slice(0, 24)}`)).toEqual([
    '400 pose.at[1]: 256 is outsi',
    "400 raw: 'xy' is not pairs o",
    "400 there is no field 'extra",
    "404 There is no command 'con",
    '400 The request is not JSON',
    '413 A command can have at mo',
  ]);
  await command('dial.ALL', args);
  const { commands, lines } = await update(({ lines }) => lines.some(({ name }) => name === 'dial'));
  expect(commands).toMatchObject([{ name: 'dial.ALL', status: 'VALIDATION_ERROR' }]);
  expect(lines.find(({ name }) => name === 'dial').text).toMatch(
    /big: 18446744073709551615n.*\[ 10, 255 \].*at: \[ 1, 2 \]/,
  );
});

test('CON-3 it shows call rates, queue depths, drops and link states, through a restart', async () => {
  const { update, command, running } = await withConsole();
  await update((now) => allUp(now) && new Map(now.rates).get('timer.tick[0]') > 0);
  await command('dial.JAM');
  await update(({ loads }) => new Map(loads).get('dial').queued === 4);
  const { pid } = running.named('tprime.NodeStarted').find(({ node }) => node === 'far').args;
  for (let sent = 0; sent < 6; sent++) await command('dial.FLOOD');
  await update(({ loads }) => new Map(loads).get('dial').dropped === 2);
  process.kill(pid, 'SIGKILL');
  const { commands } = await update(({ links, commands }) => links[0] === 'down' && commands[0].status);
  expect(commands[0].status).toBe('No answer: The node far has ended, and may or may not have done it first');
  await update(allUp);
});

test('CON-4 a flood and a client that never reads cost bounded memory, and what is left out is counted', async () => {
  const { update, command, url } = await withConsole();
  await update(allUp);
  const greedy = await dial(Number(url.port));
  greedy.write(`GET /lib/viz.js HTTP/1.1\r\nHost: ${url.host}\r\n\r\n`.repeat(500));
  await until(() => greedy.closed);
  await command('dial.FLOOD');
  const { lines } = await update((now) => now.lines.some(({ name }) => name === 'dial.Noise'));
  expect(lines.filter(({ name }) => name === 'dial.Noise')).toHaveLength(500);
  expect(lines.find(({ name }) => name === 'console').text).toMatch(/^45\d\d line\(s\) are not shown/);
});

test('CON-5 with --node it serves that node, and says that the others are elsewhere', async () => {
  const { update, command } = await withConsole('--node', 'near');
  expect(Object.fromEntries((await update(({ rates }) => rates.length > 0)).nodes)).toEqual({
    near: 'running',
    far: 'elsewhere',
  });
  await command('dial.JAM');
  expect((await update(({ commands }) => commands[0].status)).commands[0].status).toContain('the node far is away');
});

test('CON-6 without the flag nothing of it is loaded, and a taken port stops the start', async () => {
  // The command line is one bundle, so the sign that the console's modules have run is that Node's HTTP is loaded.
  const cwd = folderWith({
    'refuse.mjs': `process.on('exit', () => {
      if (process.moduleLoadList.includes('NativeModule http')) process.exitCode = 1;
    });`,
  });
  const env = { DEMO_PORT: String(await freePort()) };
  const run = (env, ...flags) => tprime(['run', 'tprime:demo', '--for', '0s', ...flags], { env }).ended;
  const refusing = { ...env, NODE_OPTIONS: `--import=${join(cwd, 'refuse.mjs')}` };
  expect([(await run(refusing)).status, (await run(refusing, '--console')).status]).toEqual([0, 1]);
  const { port } = await listen();
  expect(await run(env, '--console', String(port))).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('the address is in use'),
  });
});
