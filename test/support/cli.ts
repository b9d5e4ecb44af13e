import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ROOT } from './files.js';
import { until } from './wait.js';

/** Runs a program in a process group of its own, as a shell would. The group is killed when the test ends. */
export function launch(program, args, { cwd = ROOT, env = {} } = {}) {
  // Reading extra certificates doubles the time that Node takes to start, and only npm needs them.
  const certificates = ['npm', 'npx'].includes(program) ? {} : { NODE_EXTRA_CA_CERTS: undefined };
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, FORCE_COLOR: undefined, NO_COLOR: undefined, ...certificates, ...env },
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let records = [];
  let parsedTo = 0;
  const running = {
    child,
    stdout: '',
    stderr: '',
    status: undefined,
    signalGroup: (signal) => process.kill(-child.pid, signal),
    /** Waits ask for these every few milliseconds, so each line is parsed once. */
    records() {
      const end = running.stdout.lastIndexOf('\n') + 1;
      const lines = running.stdout.slice(parsedTo, end).split('\n').slice(0, -1);
      records = records.concat(lines.map((line) => JSON.parse(line)));
      parsedTo = end;
      return [...records];
    },
    named: (name) => running.records().filter((record) => record.name === name),
    /** Waits for the `count`th record of that name. */
    async nth(name, count = 1) {
      await until(() => running.named(name).length >= count || running.status !== undefined);
      const record = running.named(name)[count - 1];
      if (!record) throw new Error(`It exited without ${name}:\n${running.stdout}${running.stderr}`);
      return record;
    },
  };
  child.stdout.setEncoding('utf8').on('data', (text) => (running.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (running.stderr += text));
  running.ended = new Promise((resolve) => {
    child.on('close', (code, signal) => {
      running.status = code ?? signal;
      resolve(running);
    });
  });
  onTestFinished(() => {
    if (running.status === undefined && isAlive(-child.pid)) running.signalGroup('SIGKILL');
  });
  return running;
}

export const TPRIME = join(ROOT, 'bin/tprime.js');

export function tprime(args, options) {
  return launch(process.execPath, [TPRIME, ...args], options);
}

/** For a process id, or minus a group's id. */
export function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
