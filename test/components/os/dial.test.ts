import dns from 'node:dns';
import { Socket } from 'node:net';
import { TcpClientSocket } from 'tprime/components';
import { expect, onTestFinished, test, vi } from 'vitest';
import { dial } from '../../../components/os/ip/dial.js';
import { freePort, listen } from '../../support/network.js';
import { until } from '../../support/wait.js';

function resolvesTo(...addresses) {
  const found = addresses.map((address) => ({ address, family: address.includes(':') ? 6 : 4 }));
  const lookup = vi.spyOn(dns, 'lookup').mockImplementation((_, __, done) => process.nextTick(done, null, found));
  onTestFinished(() => lookup.mockRestore());
}

/** Dials with sockets that go nowhere, and answer only when the test says so. */
function dialling() {
  const tries = [];
  const over = new AbortController();
  const create = ({ host }) => {
    const socket = Object.defineProperty(new Socket(), 'localPort', { value: 1 });
    tries.push({ host, socket });
    return socket;
  };
  return { tries, over, result: dial({ host: 'ground.test', port: 2, connectTimeoutMs: 60 }, create, over.signal) };
}

test('the families of a name take turns, and the first address can still win after the last has failed', async () => {
  resolvesTo('127.0.0.1', '127.0.0.2', '::1');
  const { tries, result } = dialling();
  await until(() => tries.length === 3);
  expect(tries.map(({ host }) => host)).toEqual(['127.0.0.1', '::1', '127.0.0.2']);
  tries[2].socket.emit('error', new Error('refused'));
  tries[0].socket.emit('connect');
  expect(await result).toBe(tries[0].socket);
  expect([tries[0].socket.destroyed, tries[1].socket.destroyed]).toEqual([false, true]);
});

test('giving up ends every try', async () => {
  resolvesTo('127.0.0.1', '::1');
  const { tries, over, result } = dialling();
  await until(() => tries.length === 2);
  over.abort();
  await expect(result).rejects.toThrow('given up');
  expect(tries.map(({ socket }) => socket.destroyed)).toEqual([true, true]);
});

test('a client reaches the one address of a name that listens, and says why when none does', async () => {
  const { port } = await listen();
  const closed = await freePort();
  resolvesTo('::1', '127.0.0.1');
  const client = new TcpClientSocket();
  client.configure({ host: 'ground.test', port });
  expect([await client.open(), client.peer.host]).toEqual([{ status: 'SUCCESS' }, '127.0.0.1']);
  client.abort();
  client.configure({ host: 'ground.test', port: closed });
  expect((await client.open()).status).toBe('FAILED_TO_CONNECT');
});

test('a lookup that never ends is a timeout, whose cause names the setting', async () => {
  const lookup = vi.spyOn(dns, 'lookup').mockImplementation(() => {});
  onTestFinished(() => lookup.mockRestore());
  const client = new TcpClientSocket();
  client.configure({ host: 'ground.test', port: 1, connectTimeoutMs: 20 });
  expect(await client.open()).toEqual({
    status: 'TIMED_OUT',
    cause: expect.stringContaining('raise connectTimeoutMs'),
  });
});
