import { join } from 'node:path';
import { vi } from 'vitest';
import { launch } from './cli.js';
import { freePort } from './network.js';

export const { TPRIME_GDS: program, TPRIME_GDS_VERSION: version = '4.1' } = process.env;
export const KEY = '0xfeedcafe';
export const eventually = (condition) => vi.waitUntil(condition, { timeout: 40_000, interval: 100 });

/** Starts the real ground system on `dictionary.json` in `cwd`, listening for a vehicle at `port`. */
export async function groundSystem(cwd, port) {
  const webPort = await freePort();
  const options = {
    dictionary: 'dictionary.json',
    logs: 'logs',
    'file-storage-directory': join(cwd, 'ground'),
    'gui-addr': '127.0.0.1',
    'gui-port': webPort,
    'ip-address': '127.0.0.1',
    'ip-port': port,
  };
  const sockets = ['--zmq-transport', `ipc://${cwd}/in`, `ipc://${cwd}/out`];
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const gds = launch(program, ['--no-app', ...flags, ...sockets], { cwd, env: { BROWSER: 'true' } });

  async function request(path, method = 'GET', body) {
    const json = body && !(body instanceof FormData);
    const init = {
      method,
      body: json ? JSON.stringify(body) : body,
      headers: json ? { 'Content-Type': 'application/json' } : {},
    };
    const response = await fetch(`http://127.0.0.1:${webPort}${path}`, init);
    const text = await response.text();
    if (!response.ok) throw new Error(`${path}: ${text}`);
    return JSON.parse(text.replaceAll('NaN', 'null'));
  }
  await eventually(() => {
    if (gds.status !== undefined) throw new Error(gds.stdout + gds.stderr);
    return request('/dictionary/commands').catch(() => false);
  });

  async function history(kind) {
    const { dictionary } = await request(`/dictionary/${kind}`);
    const seen = [];
    const poll = async () => {
      for (const item of (await request(`/${kind}?session=test`)).history)
        seen.push({ ...item, name: dictionary[item.id].full_name });
    };
    await poll();
    /** Waits for an entry, and forgets it. */
    return (name, accept = () => true) =>
      eventually(async () => {
        await poll();
        const at = seen.findIndex((item) => item.name === name && accept(item));
        return at >= 0 && seen.splice(at, 1)[0];
      });
  }
  const command = (name, ...args) => request(`/commands/${name}`, 'PUT', { key: KEY, arguments: args.map(String) });
  return { request, command, event: await history('events'), channel: await history('channels') };
}
