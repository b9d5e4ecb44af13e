import { copyFileSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch, tprime } from '../../support/cli.js';
import { folderWith } from '../../support/files.js';
import { freePort, listen } from '../../support/network.js';
import { until } from '../../support/wait.js';

/** Builds into a folder that has no packages above it. */
async function built(file, options) {
  const out = folderWith({});
  expect(await tprime(['build', file, '--out', out], options).ended).toMatchObject({ status: 0 });
  return {
    out,
    text: (node) => readFileSync(join(out, node), 'utf8'),
    run: (node, ...args) => launch(join(out, node), args, { cwd: out }),
  };
}

test('each node of the demo is one executable with only its own components, and the two link up', async () => {
  const { out, text, run } = await built('tprime:demo', { env: { DEMO_PORT: String(await freePort()) } });
  expect(readdirSync(out)).toEqual(['dictionary.json', 'flight', 'payload']);
  expect(text('dictionary.json')).toBe((await tprime(['dict', 'tprime:demo']).ended).stdout);
  const marks = ['"Demo.Camera"', '"Demo.Thermostat"', '"Drv.Udp"', '"Svc.CmdSequencer"', 'ts-node'];
  expect(['payload', 'flight'].map((node) => marks.filter((mark) => text(node).includes(mark)))).toEqual([
    [marks[0]],
    [marks[1]],
  ]);

  const [flight, payload] = ['flight', 'payload'].map((node) =>
    run(node, '--json', '--set', 'timer.hz=200', '--set', 'timer.precise=true'),
  );
  await payload.nth('camera.HeaterOff');
  for (const node of [payload, flight]) node.signalGroup('SIGTERM');
  expect([await payload.ended, await flight.ended]).toMatchObject([
    { status: 0, stderr: '' },
    { status: 0, stderr: expect.stringContaining('timer runs on the node payload, so this has no effect here') },
  ]);

  const cache = folderWith({});
  async function startOf(TPRIME_CACHE = cache) {
    const running = launch(join(out, 'payload'), ['--json'], { env: { TPRIME_CACHE } });
    const { text } = await running.nth('payload_to_flight.driver.ConnectFailed');
    running.signalGroup('SIGKILL');
    return text;
  }
  const entries = () => readdirSync(cache).map((name) => [name, statSync(join(cache, name)).ino]);
  expect(await startOf()).toContain('Cannot connect to');
  const kept = entries();
  expect([kept.length, await startOf(), entries()]).toEqual([1, expect.stringContaining('Cannot connect to'), kept]);
  // V8 would take its old code for any text of the same length.
  writeFileSync(join(out, 'payload'), text('payload').replaceAll('Cannot connect to', 'CANNOT CONNECT TO'));
  expect(await startOf()).toContain('CANNOT CONNECT TO');
  expect(await startOf('off')).toContain('CANNOT CONNECT TO');

  for (const wrong of [['--fro'], ['--for', 'ever'], ['-p'], ['extra']])
    expect(await run('payload', ...wrong).ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(wrong[0]),
    });
  expect(await run('payload', '--set', 'timer.hz=fast').ended).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('timer.config.hz'),
  });
});

test('a built node takes -a and -p, and its paths are from the working folder', async () => {
  const { out, run } = await built('tprime:ref');
  const { port, sockets } = await listen();
  const running = run(
    'main',
    '-a',
    '127.0.0.1',
    '-p',
    String(port),
    '--set',
    'events.hide=[COMMAND]',
    '--set',
    'textLogger.file=events.log',
  );
  await until(() => sockets[0]?.received().length);
  running.signalGroup('SIGINT');
  expect([(await running.ended).status, readFileSync(join(out, 'events.log'), 'utf8')]).toEqual([
    0,
    expect.stringContaining('Connected'),
  ]);
});

test('it brings its native packages along, and refuses to resize a port array', async () => {
  const { out, run } = await built('tprime:hub-echo/uart');
  const device = ['--set', `driver.device=${join(out, 'absent')}`];
  expect((await run('main', '--json', ...device).nth('driver.OpenError')).text).toContain('no such file');
  expect(await run('main', ...device, '--set', 'hub.serialPorts=2').ended).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('needs a new build'),
  });
});

const PARTS = `import { defineComponent } from 'tprime';
  import { z } from 'zod';
  const { sep } = await import('node:path');
  export const A = defineComponent({ name: 'A', kind: 'passive', config: z.object({ text: z.string(), big: z.bigint() }) })
    .implement(({ config, logger }) => ({ start: () => logger.info('only-in-a %s %s %s', sep, config.text, config.big) }));
  export const B = defineComponent({ name: 'B', kind: 'passive' }).implement(() => ({ start() { throw new Error('only-in-b'); } }));`;

test('a topology in TypeScript builds, and its executables run beside any package.json', async () => {
  const text = '`${1}` </script> "\\ $&';
  const cwd = folderWith({
    'parts.ts': PARTS,
    't.ts': `import { defineComponent, defineTopology } from 'tprime';
      import { A, B } from './parts.js';
      const Inline = defineComponent({ name: 'Inline', kind: 'passive' }).implement(({ logger }) => ({ start: () => logger.info('inline') }));
      export default defineTopology({ name: 'T', instances: {
        a: { type: A, node: 'a', config: { text: ${JSON.stringify(text)}, big: 2n ** 60n } }, b: { type: B, node: 'b' }, c: { type: Inline, node: 'c' } } });`,
  });
  const { out, text: code, run } = await built('t.ts', { cwd });
  expect([code('a').includes('only-in-b'), code('b').includes('only-in-a')]).toEqual([false, false]);
  for (const type of ['module', 'commonjs']) {
    writeFileSync(join(out, 'package.json'), JSON.stringify({ type }));
    expect((await run('a', '--for', '0s').ended).stdout).toContain(`only-in-a / ${text} 1152921504606846976`);
  }
  expect(await run('b').ended).toMatchObject({ status: 1, stderr: expect.stringContaining('only-in-b') });
  expect((await run('c', '--for', '0s').ended).stdout).toContain('inline');
});

test('a build replaces its own executables, and no other file', async () => {
  const cwd = folderWith({ 't.yaml': 'name: T\ninstances: { pool: { type: Svc.BufferManager } }' });
  const { out } = await built('t.yaml', { cwd });
  const again = () => tprime(['build', 't.yaml', '--out', out], { cwd }).ended;
  expect(await again()).toMatchObject({ status: 0 });
  copyFileSync(join(out, 'dictionary.json'), join(out, 'main'));
  expect(await again()).toMatchObject({ status: 2, stderr: expect.stringContaining('is not a built node') });
});
