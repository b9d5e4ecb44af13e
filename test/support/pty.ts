import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import { onTestFinished } from 'vitest';
import { folderWith } from './files.js';
import { collecting } from './network.js';
import { until } from './wait.js';

export const devicePath = (name = 'tty') => join(folderWith({}), name);

async function socat(devices, ...addresses) {
  const child = spawn('socat', [...devices.map((device) => `PTY,link=${device},rawer`), ...addresses]);
  const exited = once(child, 'exit');
  const unplug = () => {
    for (const device of devices) rmSync(device, { force: true });
    child.kill('SIGKILL');
    return exited;
  };
  onTestFinished(() => child.killed || unplug());
  await Promise.race([exited, until(() => devices.every((device) => existsSync(device)))]);
  return { child, unplug };
}

/** A real pty at `device`, and a stream that is its other end. Destroying the stream unplugs it. */
export async function plug(device) {
  const { child, unplug } = await socat([device], 'STDIO');
  child.stdin.on('error', () => {});
  const line = new Duplex({
    read: () => child.stdout.resume(),
    write: (data, _, done) => child.stdin.write(data, () => done()),
    destroy: (error, done) =>
      void unplug().then(() => {
        child.stdout.destroy();
        done(error);
      }),
  });
  child.stdout.on('data', (data) => line.push(data) || child.stdout.pause());
  return line;
}

export const plugAndCollect = async (device) => collecting(await plug(device));

/** Two ptys joined back to back. */
export async function ptyPair() {
  const devices = [devicePath('a'), devicePath('b')];
  await socat(devices);
  return devices;
}
