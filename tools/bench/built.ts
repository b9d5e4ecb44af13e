import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { TPRIME, freePorts } from './children.js';
import { compared, interleave, requireThat, type Row } from './measure.js';
import { residentMegabytes } from './memory.js';

const IDLE_MS = 300;

/** Runs a script until it prints `sign`, and a little longer. An environment could slow Node's own start, and so flatter the ratio. */
async function startUp(
  args: readonly string[],
  sign: string,
  cache: string,
): Promise<{ ms: number; megabytes: number }> {
  const began = performance.now();
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'], env: { TPRIME_CACHE: cache } });
  const exited = once(child, 'exit');
  const seen = new Promise<boolean>((resolve) => {
    child.stdout.on('data', (data: Buffer) => {
      if (data.includes(sign)) resolve(true);
    });
  });
  requireThat(await Promise.race([seen, exited.then(() => false)]), 'the node ended before its first cycle');
  const ms = performance.now() - began;
  await delay(IDLE_MS);
  const megabytes = residentMegabytes(child.pid!);
  child.kill('SIGKILL');
  await exited;
  return { ms, megabytes };
}

/** The demo's payload, which dials its link. Its timer is set so fast that waiting for the first tick takes no time. */
export async function measureBuiltNode(): Promise<Row[]> {
  if (process.platform !== 'linux') return [];
  const [port] = await freePorts(1);
  const out = mkdtempSync(join(tmpdir(), 'tprime-bench-'));
  const peer = createServer((socket) => socket.on('error', () => undefined).resume());
  try {
    peer.listen(port, '127.0.0.1');
    execFileSync(process.execPath, [TPRIME, 'build', 'tprime:demo', '--out', out], {
      env: { ...process.env, DEMO_PORT: String(port) },
    });
    writeFileSync(join(out, 'bare'), "setInterval(() => process.stdout.write('tick'), 1);");
    const { bare, node } = await interleave(15, {
      bare: () => startUp([join(out, 'bare')], 'tick', out),
      node: () => startUp([join(out, 'payload'), '--json', '--set', 'timer.hz=1000'], 'camera.Temperature', out),
    });
    const row = (name: string, key: 'ms' | 'megabytes', unit: string, atMost: number): Row =>
      compared(
        name,
        unit,
        node.map((round) => round[key]),
        'node',
        bare.map((round) => round[key]),
        { atMost },
      );
    return [
      row('A built node, idle memory', 'megabytes', 'MB', 1.5),
      row('A built node, time to first cycle', 'ms', 'ms', 2.5),
    ];
  } finally {
    peer.close();
    rmSync(out, { recursive: true, force: true });
  }
}
