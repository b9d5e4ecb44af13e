import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { NO_GRAPH } from '../../../tools/console/members.js';
import { tprime } from '../../support/cli.js';
import { clientOf, consoleOf, withConsole } from '../../support/console.js';
import { folderWith } from '../../support/files.js';
import { dial, freePort, listen } from '../../support/network.js';
import { until } from '../../support/wait.js';

const allUp = ({ links, nodes }) => links[0] === 'up' && nodes.every(([, state]) => state === 'running');
const TURN = JSON.stringify({ name: 'dial.TURN' });

test('CON-1 it needs the token, its own Host and its own Origin, to read or to command', async () => {
  const args = { kind: 'struct', name: 'TURN', fields: [] };
  const commands = [{ name: 'dial.TURN', node: 'near', args }];
  const { url, sent } = await consoleOf({ ...NO_GRAPH, name: 'Dial', nodes: ['near'], channels: [], commands });
  const { ask, update } = clientOf(url);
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
  expect((await ask('/page/%2e%2e/server.js')).status).toBe(404);
  expect([(await update(() => true)).commands, sent]).toEqual([[], []]);
  expect((await ask('/api/command', { body: TURN })).status).toBe(200);
});

test('CON-2 a command is checked by its definition, and its response is kept', async () => {
  const { ask, update, command, url } = await withConsole();
  expect([url.hostname, (await ask('/api/update', { token: '' })).status]).toEqual(['127.0.0.1', 401]);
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
  const { commands, lines } = await update(
    (now) => now.commands[0].status && now.lines.some(({ name }) => name === 'dial'),
  );
  expect(commands).toMatchObject([{ name: 'dial.ALL', status: 'VALIDATION_ERROR' }]);
  expect(lines.find(({ name }) => name === 'dial').text).toMatch(
    /big: 18446744073709551615n.*\[ 10, 255 \].*at: \[ 1, 2 \]/,
  );
});

test('CON-3 it shows call rates, queue depths, drops and link states, through a restart', async () => {
  const { update, command, running, url, cwd } = await withConsole();
  await update((now) => allUp(now) && new Map(now.rates).get('timer.tick[0]') > 0);
  await command('dial.JAM');
  await update(({ loads }) => new Map(loads).get('dial').queued === 4);
  const { pid } = (await until(() => running.named('tprime.NodeStarted').find(({ node }) => node === 'far'))).args;
  for (let sent = 0; sent < 6; sent++) await command('dial.FLOOD');
  await update(({ loads }) => new Map(loads).get('dial').dropped === 2);
  // The link stays down until the test has seen that.
  writeFileSync(join(cwd, 'hold'), '');
  process.kill(pid, 'SIGKILL');
  const { commands } = await update(({ links, commands }) => links[0] === 'down' && commands[0].status);
  expect(commands[0].status).toBe('No answer: The node far has ended, and may or may not have done it first');
  rmSync(join(cwd, 'hold'));
  await update(allUp);
  running.signalGroup('SIGINT');
  expect(await running.ended).toMatchObject({ status: 0, stderr: `Console: ${url}\n` });
});

test('CON-4 a flood and a client that never reads cost bounded memory, and what is left out is counted', async () => {
  const { update, command, url } = await withConsole({ split: false });
  await update(({ nodes }) => nodes[0][1] === 'running');
  const greedy = await dial(Number(url.port));
  greedy.write(`GET /lib/viz.js HTTP/1.1\r\nHost: ${url.host}\r\n\r\n`.repeat(500));
  await until(() => greedy.closed);
  await command('dial.FLOOD');
  const { lines } = await update((now) => now.lines.some(({ name }) => name === 'dial.Noise'));
  const gap = lines.findIndex(({ name }) => name === 'console');
  expect(lines[gap].text).toMatch(/^45\d\d line\(s\) are not shown/);
  // On a busy machine, a report of a stall can follow the flood into its sample and take a place there.
  const sampled = lines.slice(gap + 1, gap + 501);
  const isNoise = ({ name }) => name === 'dial.Noise';
  expect(sampled).toHaveLength(500);
  expect(lines.filter(isNoise)).toEqual(sampled.filter(({ name }) => !/^(tprime|timer)\./.test(name)));
});

test('CON-5 with --node it serves that node, and says that the others are elsewhere', async () => {
  const { update, command } = await withConsole({ flags: ['--node', 'near'] });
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
    'notice.mjs': `process.on('exit', () => {
      if (process.moduleLoadList.includes('NativeModule http')) console.error('HTTP is loaded');
    });`,
  });
  const env = { DEMO_PORT: String(await freePort()), NODE_OPTIONS: `--import=${join(cwd, 'notice.mjs')}` };
  const run = (...flags) => tprime(['run', 'tprime:demo', '--for', '0s', ...flags], { env }).ended;
  const plain = await run();
  expect(plain.status).toBe(0);
  expect(plain.stdout + plain.stderr).not.toContain('HTTP is loaded');

  const { port } = await listen();
  expect(await run('--console', String(port))).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/the address is in use[^]*HTTP is loaded/),
  });
});
