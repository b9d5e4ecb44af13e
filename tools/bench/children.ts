import { fork, type ChildProcess } from 'node:child_process';
import { on, once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { packageFolder } from '../launch/loader/package-folder.js';

export const TPRIME = join(packageFolder(), 'bin/tprime.js');

export async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** A script of this folder in a process of its own. It exits when this process disconnects. */
export class Child {
  readonly process: ChildProcess;
  readonly #messages: AsyncIterator<unknown[], undefined>;

  constructor(script: string, args: readonly (string | number)[]) {
    this.process = fork(new URL(script, import.meta.url), args.map(String), { serialization: 'advanced' });
    this.#messages = on(this.process, 'message', { close: ['exit'] });
  }

  async next<T>(): Promise<T> {
    const { value } = await this.#messages.next();
    if (!value) throw new Error('A process of the benchmark has ended');
    return value[0] as T;
  }

  ask<T>(order: object): Promise<T> {
    this.process.send(order);
    return this.next();
  }

  async end(): Promise<void> {
    if (this.process.connected) this.process.disconnect();
    if (this.process.exitCode === null && this.process.signalCode === null) await once(this.process, 'exit');
  }
}
