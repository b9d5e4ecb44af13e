import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { TPRIME, freePorts } from './children.js';
import { compared, type Row } from './measure.js';

/** By the second, V8 has given back what the start left behind. */
const SECONDS = [1, 25];

export function residentMegabytes(pid: number): number {
  return (Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) * 1024) / 1e6;
}

/** Gives the process ids of the demo's two nodes, once both have started. */
function startDemo(env: NodeJS.ProcessEnv): Promise<{ supervisor: ChildProcess; pids: number[] }> {
  const supervisor = spawn(process.execPath, [TPRIME, 'run', 'tprime:demo', '--json'], {
    stdio: ['ignore', 'pipe', 'inherit'],
    env,
  });
  const pids: number[] = [];
  return new Promise((resolve, reject) => {
    supervisor.on('exit', () => reject(new Error('The demo has ended')));
    createInterface(supervisor.stdout).on('line', (line) => {
      const { name, args } = JSON.parse(line) as { name: string; args: { pid: number } };
      if (name !== 'tprime.NodeStarted') return;
      pids.push(args.pid);
      if (pids.length === 2) resolve({ supervisor, pids });
    });
  });
}

async function end(child: ChildProcess): Promise<void> {
  child.kill();
  await once(child, 'exit');
}

/** The demo's nodes under `tprime run`. A first run fills the cache. */
export async function measureMemory(): Promise<Row[]> {
  if (process.platform !== 'linux') return [];
  const [port] = await freePorts(1);
  const cache = mkdtempSync(join(tmpdir(), 'tprime-bench-'));
  const env = { TPRIME_CACHE: cache, DEMO_PORT: String(port) };
  await end((await startDemo(env)).supervisor);
  const { supervisor, pids } = await startDemo(env);
  const bare = spawn(process.execPath, ['-e', 'setInterval(() => process.stdout.write(""), 100)'], { env: {} });
  async function rowAfter(seconds: number): Promise<Row> {
    await delay(1000 * seconds);
    const name = `Memory of each demo node, after ${seconds} s`;
    return compared(name, 'MB', pids.map(residentMegabytes), 'node', [residentMegabytes(bare.pid!)], { atMost: 1.6 });
  }
  try {
    return await Promise.all(SECONDS.map(rowAfter));
  } finally {
    await Promise.all([end(supervisor), end(bare)]);
    rmSync(cache, { recursive: true });
  }
}
