import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ControlClient } from '../../../tools/console/control/client.js';
import { launch, tprime } from '../../support/cli.js';
import { projectWith } from '../../support/files.js';
import { until } from '../../support/wait.js';

const VALVE = `import { U8, channel, command, defineComponent } from 'tprime';
export const Valve = defineComponent({
  name: 'Valve',
  kind: 'passive',
  commands: { OPEN: command({ to: U8 }, { kind: 'sync' }), JAM: command({}, { kind: 'sync' }) },
  telemetry: { Opening: channel(U8) },
}).implement(({ tlm }) => ({
  start: () => tlm.Opening(7),
  commands: { OPEN: ({ to }) => (to > 100 ? 'VALIDATION_ERROR' : 'OK'), JAM: () => new Promise(() => {}) },
}));`;

const TOPOLOGY = `name: Plant
components: [./valve.ts]
instances: { near: { type: Valve, node: a }, far: { type: Valve, node: b } }
links: [{ between: [a, b], local: { path: link.sock } }]`;

function plant() {
  const cwd = projectWith({ 'valve.ts': VALVE, 't.yaml': TOPOLOGY });
  const path = join(cwd, 'c.sock');
  return { cwd, path, send: (...words) => tprime(['send', 'c.sock', ...words], { cwd }).ended };
}

test('send commands any supervised node, and its exit status says how that went', async () => {
  const { cwd, path, send } = plant();
  const running = tprime(['run', 't.yaml', '--control', 'c.sock'], { cwd });
  await until(() => existsSync(path));
  expect(await send('far.OPEN', 'to=50')).toMatchObject({ status: 0, stdout: 'OK\n', stderr: '' });
  expect(statSync(path).mode & 0o777).toBe(0o600);
  expect(await send('near.OPEN', 'to=200')).toMatchObject({ status: 1, stdout: 'VALIDATION_ERROR\n' });
  expect(await send('far.OPEN')).toMatchObject({ status: 2, stderr: expect.stringContaining('far.OPEN to=<U8>') });
  expect((await send('--list', 'far')).stdout).toBe('far.OPEN to=<U8>  # on b\nfar.JAM  # on b\n');
  await expect(new ControlClient(path, 50).command('far.JAM', {})).rejects.toThrow(/may not have run.*timeout/);

  for (const junk of ['nonsense\n', 'null\n', '{"version":1,"ask":"update"}\n', 'x'.repeat(2 ** 20 + 1)]) {
    const socket = connect(path);
    socket.write(junk);
    expect(JSON.parse((await once(socket, 'data'))[0])).toHaveProperty('error');
    socket.destroy();
  }
  const second = await tprime(['run', 't.yaml', '--control', 'c.sock'], { cwd }).ended;
  expect(second).toMatchObject({ status: 1, stderr: expect.stringContaining('another process listens there') });

  running.child.kill('SIGTERM');
  expect((await running.ended).status).toBe(0);
  expect(existsSync(path)).toBe(false);
});

test('a file that is no socket is left alone', async () => {
  const { cwd } = plant();
  const { status, stderr } = await tprime(['run', 't.yaml', '--control', 't.yaml'], { cwd }).ended;
  expect([status, stderr]).toEqual([1, expect.stringContaining('something other than a socket has that name')]);
  expect(readFileSync(join(cwd, 't.yaml'), 'utf8')).toBe(TOPOLOGY);
});

test('a built node passes commands on, and its console outlives its crash', async () => {
  const { cwd, path, send } = plant();
  expect((await tprime(['build', 't.yaml', '--out', 'out'], { cwd }).ended).status).toBe(0);
  const start = (...args) => launch(process.execPath, [...args, '--json'], { cwd });
  start('out/b');
  const first = start('out/a', '--control', 'c.sock');
  await first.nth('a_to_b.hub.LinkUp');
  expect(await send('far.OPEN', 'to=1')).toMatchObject({ status: 0, stdout: 'OK\n' });

  const viewer = tprime(['console', 'c.sock'], { cwd });
  const url = new URL(await until(() => /Console: (\S+)\n/.exec(viewer.stdout)?.[1]));
  const update = async () => {
    const response = await fetch(new URL(`/api/update${url.search}`, url));
    const latest = response.ok && (await response.json());
    return latest && new Map(latest.values).get('near.Opening')?.text === '7' && latest;
  };
  const before = await until(update);
  expect(new Map(before.nodes).get('b')).toBe('elsewhere');

  first.child.kill('SIGKILL');
  await first.ended;
  await expect(new ControlClient(path, 1000).commands()).rejects.toThrow('nothing listens there');
  start('out/a', '--control', 'c.sock');
  expect((await until(update)).run).not.toBe(before.run);
  viewer.child.kill('SIGINT');
  expect((await viewer.ended).status).toBe(0);
}, 120_000);
