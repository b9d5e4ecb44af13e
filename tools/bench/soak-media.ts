// What lies between the two ends of a soak, and can be cut.

import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { connect, createServer, type AddressInfo, type NetConnectOpts, type Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { LOOPBACK } from '../../components/os/ip/address.js';
import { freePorts } from './children.js';

const PATIENCE_MS = 60_000;

/** Throws if `condition` does not come true within a minute. */
export async function until(what: string, condition: () => boolean): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  while (!condition()) {
    if (performance.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await delay(1);
  }
}

export async function freePort(): Promise<number> {
  const [port] = await freePorts(1);
  return port!;
}

interface Proxy {
  readonly port: number;
  /** Ends its connections abruptly, and returns how many there were. */
  readonly cut: () => number;
}

/** Listens on a free port, or on a Unix socket if it is given a path. It does not keep the process alive. */
export async function proxyTo(target: NetConnectOpts, path?: string): Promise<Proxy> {
  const carried = new Set<Socket>();
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ ...target, noDelay: true });
    const end = (): void => {
      carried.delete(near);
      near.destroy();
      far.destroy();
    };
    near.on('error', end).on('close', end).pipe(far);
    far.on('error', end).on('close', end).pipe(near);
    carried.add(near);
  });
  await once(server.unref().listen(path ?? { port: 0, host: LOOPBACK }), 'listening');
  return {
    port: (server.address() as AddressInfo).port,
    cut() {
      for (const socket of carried) {
        if (path === undefined) socket.resetAndDestroy();
        else socket.destroy();
      }
      return carried.size;
    },
  };
}

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

async function startTool(tool: string, args: string[]): Promise<ChildProcess> {
  const child = spawn(tool, args, { stdio: 'ignore' });
  running.add(child.on('exit', () => running.delete(child)));
  await once(child, 'spawn');
  return child;
}

/** Gives its port. It may not be listening yet. */
export async function natsServer(): Promise<number> {
  const port = await freePort();
  await startTool('nats-server', ['-a', LOOPBACK, '-p', String(port)]);
  return port;
}

/** Joins two ptys back to back, and gives a function that unplugs both and plugs them in again. */
export async function serialCable(devices: readonly string[]): Promise<() => Promise<void>> {
  async function plug(): Promise<ChildProcess> {
    const ptys = devices.map((device) => `PTY,link=${device},rawer`);
    const socat = await startTool('socat', ptys);
    await until('the ptys', () => devices.every((device) => existsSync(device)));
    return socat;
  }
  let cable = await plug();
  return async () => {
    // The links go first, since the system may give the ptys' numbers to another program.
    for (const device of devices) rmSync(device);
    cable.kill('SIGKILL');
    await once(cable, 'exit');
    cable = await plug();
  };
}
