import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { TPRIME, launch, tprime } from '../../support/cli.js';
import { projectWith } from '../../support/files.js';
import { devicePath, plug } from '../../support/pty.js';
import { lacks } from '../../support/tools.js';
import { until } from '../../support/wait.js';

// It counts its cycles in the file `beats`, and blocks for as long as the file `hang` is there.
const COMPONENT = `
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { Ping, defineComponent, event, input, output, string } from 'tprime';
function waitForEver(): void {
  writeFileSync('hanging', '');
  while (existsSync('hang')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
}
export const Loop = defineComponent({
  name: 'T.Loop',
  kind: 'active',
  inputs: { ping: input.async(Ping) },
  outputs: { pong: output(Ping, { optional: true }) },
  events: { Tick: event('ACTIVITY_LO', '{}', { text: string(1000) }) },
}).implement(({ clock, log, out }) => {
  let beats = 0;
  clock.every(20, () => {
    writeFileSync('next', String(++beats));
    renameSync('next', 'beats');
    if (existsSync('chatty')) log.Tick({ text: 'x'.repeat(1000) });
    if (existsSync('hang')) waitForEver();
  });
  return { inputs: { ping: out.pong } };
});`;

function project({ nodes = 1, timeouts = '', rest = '', files = {} } = {}) {
  const links =
    nodes === 2 ? 'links: [{ between: [a, b], local: { path: link.sock }, heartbeatMs: 50, timeoutMs: 500 }]' : '';
  const topology = `name: T\ncomponents: [./loop.ts]\ninstances: { loop: { type: T.Loop, node: b } }\ntimeouts: { ${timeouts} }\n${links}\n${rest}`;
  const cwd = projectWith({ 'loop.ts': COMPONENT, 't.yaml': topology, ...files });
  const beats = () => (existsSync(join(cwd, 'beats')) ? Number(readFileSync(join(cwd, 'beats'), 'utf8')) : 0);
  return {
    cwd,
    run: (...flags) => tprime(['run', 't.yaml', '--json', '--no-telemetry', ...flags], { cwd }),
    shell: (command) => launch('sh', ['-c', `exec "$0" "$1" ${command}`, process.execPath, TPRIME], { cwd }),
    async cycles(count) {
      const goal = beats() + count;
      await until(() => beats() >= goal);
    },
    async hang() {
      await until(() => beats() > 0);
      writeFileSync(join(cwd, 'hang'), '');
      await until(() => existsSync(join(cwd, 'hanging')));
    },
    release: () => rmSync(join(cwd, 'hang')),
  };
}

/** A process that has ended and whose parent is gone can linger as a zombie. */
function hasEnded(pid) {
  try {
    return /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return true;
  }
}

const pidOf = (run, node) =>
  until(() => run.named('tprime.NodeStarted').findLast((record) => record.node === node)?.args.pid);

describe('output', () => {
  test.each([1, 2])('on a full disk is dropped and counted, and %d node(s) run on', async (nodes) => {
    const { shell, cycles } = project({ nodes, files: { chatty: '' } });
    const run = shell('run t.yaml > /dev/full');
    await cycles(20);
    run.child.kill('SIGTERM');
    const { status, stderr } = await run.ended;
    expect(stderr).toMatch(
      /^tprime: output is being dropped: the disk is full\ntprime: dropped \d\d+ line\(s\) of output, which could not be written\n$/,
    );
    expect(status).toBe(0);
  });

  test('in a file is whole and in order', async () => {
    const { shell, cwd } = project({ files: { chatty: '' } });
    expect((await shell('run t.yaml --json --for 300ms > log').ended).status).toBe(0);
    const lines = readFileSync(join(cwd, 'log'), 'utf8').trimEnd().split('\n');
    expect(lines.map((line) => JSON.parse(line).name)).toEqual(
      Array(Number(readFileSync(join(cwd, 'beats'), 'utf8'))).fill('loop.Tick'),
    );
  });

  test('that is the result of a command makes that fail if it cannot be written', async () => {
    const { status, stderr } = await project().shell('dict t.yaml > /dev/full').ended;
    expect([status, stderr]).toEqual([1, 'tprime: cannot write the output: the disk is full\n']);
  });

  test.skipIf(lacks('socat'))('on a paused terminal waits, while the node runs on and can be stopped', async () => {
    const device = devicePath();
    const terminal = await plug(device);
    let shown = '';
    terminal.on('data', (data) => (shown += data));
    const { cwd, cycles } = project({ files: { chatty: '' } });
    const run = launch(
      'sh',
      ['-c', `stty ixon < ${device}; exec "$0" "$1" run t.yaml > ${device} 2>&1`, process.execPath, TPRIME],
      { cwd },
    );
    const ticks = () => shown.split('loop.Tick').length - 1;
    await until(() => ticks() > 0);
    terminal.write('\x13');
    await cycles(50);
    const whilePaused = ticks();
    await cycles(20);
    expect(ticks()).toBe(whilePaused);
    terminal.write('\x11');
    await until(() => ticks() > 70);
    terminal.write('\x13');
    await cycles(5);
    run.child.kill('SIGTERM');
    expect((await run.ended).status).toBe(0);
  });
});

describe('a stuck node', () => {
  test('is reported with its place, and goes on if it can', async () => {
    const { run, hang, release } = project();
    const running = run();
    await hang();
    await until(() => /the node b has been stuck for [\d.]+ s\n +at waitForEver \(.*loop\.ts:6:/.test(running.stderr));
    release();
    expect((await running.nth('tprime.Stalled')).args.place).toContain('waitForEver');
    running.child.kill('SIGINT');
    expect((await running.ended).status).toBe(0);
  });

  test.each(['SIGTERM', 'SIGINT'])('obeys %s, also when it is built', async (signal) => {
    const { run, hang, cwd } = project({ timeouts: 'stopMs: 500' });
    if (signal === 'SIGTERM') await tprime(['build', 't.yaml', '--out', 'out'], { cwd }).ended;
    const running = signal === 'SIGTERM' ? launch(join(cwd, 'out/b'), [], { cwd }) : run();
    await hang();
    await until(() => running.stderr.includes('has been stuck'));
    running.child.kill(signal);
    const { status, stderr } = await running.ended;
    expect(stderr).toMatch(new RegExp(`loop\\.ts:6:.*ending the stuck node b, since it got ${signal}`, 's'));
    expect(status).toBe('SIGKILL');
  });

  test('is restarted after timeouts.hangMs, but not for a pause of the whole process', async () => {
    const { run, hang, release, cycles } = project({ nodes: 2, timeouts: 'hangMs: 3000' });
    const running = run();
    const pid = await pidOf(running, 'b');
    process.kill(pid, 'SIGSTOP');
    await new Promise((resolve) => setTimeout(resolve, 3500));
    process.kill(pid, 'SIGCONT');
    await cycles(30);
    expect([running.stderr, running.named('tprime.NodeExited')]).toEqual(['', []]);
    await hang();
    await running.nth('tprime.NodeExited');
    release();
    await running.nth('tprime.NodeStarted', 3);
    expect(running.stderr).toContain('[b] tprime: ending the stuck node b, after timeouts.hangMs of 3000 ms');
  });

  test('does not outlive its supervisor', async () => {
    const { run, hang } = project({ nodes: 2, timeouts: 'stopMs: 500' });
    const running = run();
    const pid = await pidOf(running, 'b');
    onTestFinished(() => hasEnded(pid) || process.kill(pid, 'SIGKILL'));
    await hang();
    running.child.kill('SIGKILL');
    await until(() => hasEnded(pid));
  });

  test('makes Ctrl-C end the deployment as a failure', async () => {
    const { run, hang } = project({ nodes: 2, timeouts: 'stopMs: 500' });
    const running = run();
    await running.nth('tprime.NodeStarted', 2);
    await hang();
    running.signalGroup('SIGINT');
    expect(await running.ended).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('stopped after a failure: node b'),
    });
  });
});

test('under --inspect each node has a port of its own, and one that is held makes nobody give up', async () => {
  const rest =
    "include: [{ file: 'tprime:core', node: a, config: { coreTimer: { hz: 20 }, health: { remoteFatalCycles: 4 } } }]";
  const { run, hang, release, cycles } = project({ nodes: 2, timeouts: 'hangMs: 500', rest });
  const running = run('--inspect', '--telemetry');
  await running.nth('a_to_b.hub.LinkUp');
  const addresses = [...running.stderr.matchAll(/^\[[ab]\] Debugger listening on ws:\/\/(127\.0\.0\.1:\d+)/gm)].map(
    ([, address]) => address,
  );
  expect(new Set(addresses).size).toBe(2);
  const [target] = await (await fetch(`http://${addresses[0]}/json`)).json();
  expect(target.type).toBe('node');

  await hang();
  await running.nth('systemResources.CPU', running.named('systemResources.CPU').length + 40);
  release();
  await cycles(10);
  expect(running.records().filter(({ severity }) => ['WARNING_HI', 'FATAL'].includes(severity))).toEqual([]);
});
