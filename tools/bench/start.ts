import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TPRIME, freePorts } from './children.js';
import { compared, interleave, requireThat, type Row } from './measure.js';

/** Runs Node until it has printed `sign` so many times, and then stops it. */
async function millisecondsUntil(sign: string, times: number, args: string[], env: NodeJS.ProcessEnv): Promise<number> {
  const began = performance.now();
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'], env });
  let printed = '';
  let ms: number | undefined;
  child.stdout.setEncoding('utf8').on('data', (text: string) => {
    printed += text;
    if (ms !== undefined || printed.split(sign).length <= times) return;
    ms = performance.now() - began;
    if (args.includes('run')) child.kill('SIGTERM');
  });
  await once(child, 'close');
  requireThat(ms !== undefined, `${args.join(' ')} did not print "${sign}"`);
  return ms!;
}

/** With a cache of its own, which the first round warms. */
async function measureIn(environment: NodeJS.ProcessEnv, label: string): Promise<Row[]> {
  const [port] = await freePorts(1);
  const cache = mkdtempSync(join(tmpdir(), 'tprime-bench-'));
  const env = { ...environment, TPRIME_CACHE: cache, DEMO_PORT: String(port) };
  try {
    const { bare, check, run } = await interleave(9, {
      bare: () => millisecondsUntil('ready', 1, ['-e', 'console.log("ready")'], env),
      check: () => millisecondsUntil('is valid', 1, [TPRIME, 'check', 'tprime:demo'], env),
      run: () => millisecondsUntil('NodeStarted', 2, [TPRIME, 'run', 'tprime:demo'], env),
    });
    const row = (name: string, rounds: number[], atMost: number): Row =>
      compared(`${name}, ${label}`, 'ms', rounds, 'node', bare, { atMost });
    return [row('Checking the demo', check, 4), row("Starting the demo's two nodes", run, 8)];
  } finally {
    rmSync(cache, { recursive: true, force: true });
  }
}

/** A variable such as NODE_EXTRA_CA_CERTS slows Node's own start, and so flatters the ratio. */
export async function measureStart(): Promise<Row[]> {
  return [
    ...(await measureIn(process.env, "with the shell's environment")),
    ...(await measureIn({}, 'with an empty environment')),
  ];
}
