import dns from 'node:dns';
import { once } from 'node:events';
import { SocketReadTask, TcpClientSocket, TcpServerSocket, UdpSocket } from 'tprime/components';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { dial, freePort, listen, udpPeer } from '../../support/network.js';
import { made } from '../../support/sockets.js';
import { until } from '../../support/wait.js';

const text = ({ data }) => Buffer.from(data).toString();
const status = async (result) => (await result).status;

describe('the IP layer', () => {
  test('SOCK-1 a client and a server exchange bytes, and close drops the client but keeps listening', async () => {
    const server = made(TcpServerSocket, { port: 0 });
    await server.startup();
    const { port } = server.address;
    const client = made(TcpClientSocket, { port });
    for (const word of ['one', 'two']) {
      expect(await Promise.all([server.open(), client.open()].map(status))).toEqual(['SUCCESS', 'SUCCESS']);
      await client.send(Buffer.from(word));
      await server.send((await server.recv()).data);
      expect(text(await client.recv())).toBe(word);
      const closing = server.close();
      expect(await status(client.recv())).toBe('DISCONNECTED');
      await Promise.all([closing, client.close()]);
    }
    await server.shutdown();
    expect(await client.open()).toEqual({ status: 'FAILED_TO_CONNECT', cause: 'connection refused (ECONNREFUSED)' });
  });

  test('SOCK-2 each failure has its status', async () => {
    const taken = await listen();
    const unknown = Object.assign(new Error(), { code: 'ENOTFOUND', syscall: 'getaddrinfo' });
    const lookup = vi.spyOn(dns, 'lookup').mockImplementationOnce((_, __, done) => process.nextTick(done, unknown));
    onTestFinished(() => lookup.mockRestore());
    const open = made(TcpClientSocket, { port: taken.port });
    expect(await status(made(TcpClientSocket, { host: 'localhost', port: taken.port }).open())).toBe(
      'FAILED_TO_GET_HOST_IP',
    );
    await open.open();

    const results = [
      ...[TcpClientSocket, TcpServerSocket, UdpSocket].map((Kind) => made(Kind).open()),
      made(TcpClientSocket).configure({ port: 0 }),
      made(TcpClientSocket).configure({ host: '127.0.0.1:80', port: 1 }),
      made(TcpClientSocket).configure({ port: 1, keepAliveMs: -1 }),
      made(TcpServerSocket, { port: taken.port }).open(),
      made(UdpSocket, { recv: { port: (await udpPeer()).port } }).open(),
      made(TcpClientSocket, { port: taken.port }).send(Buffer.from('x')),
      made(UdpSocket).recv(),
      open.open(),
    ];
    expect(await Promise.all(results.map(status))).toEqual([
      'NOT_CONFIGURED',
      'NOT_CONFIGURED',
      'NOT_CONFIGURED',
      'INVALID_ADDRESS',
      'INVALID_ADDRESS',
      'FAILED_TO_SET_OPTIONS',
      'FAILED_TO_BIND',
      'FAILED_TO_BIND',
      'DISCONNECTED',
      'DISCONNECTED',
      'ALREADY_OPEN',
    ]);
  });

  test('SOCK-3 a send that times out ends the connection, so nothing follows half of it', async () => {
    const { port } = await listen(0, (socket) => socket.pause());
    const client = made(TcpClientSocket, { port, sendTimeoutMs: 20 });
    await client.open();
    expect(await client.send(new Uint8Array(64 * 2 ** 20))).toEqual({
      status: 'TIMED_OUT',
      cause: 'a send took over 20 ms',
    });
    expect([client.isOpen, await status(client.send(Buffer.from('x')))]).toEqual([false, 'TIMED_OUT']);
  });

  test('SOCK-4 close cancels an open in progress, and leaves the socket usable', async () => {
    const sockets = [
      made(TcpServerSocket, { port: 0 }),
      made(TcpClientSocket, { port: (await listen()).port }),
      made(UdpSocket, { recv: { port: 0 } }),
    ];
    for (const socket of sockets) {
      const opening = socket.open();
      await socket.close();
      expect([await status(opening), socket.isOpen]).toEqual(['CANCELLED', false]);
    }
    await dial(sockets[0].address.port);
    for (const socket of sockets) expect(await status(socket.open())).toBe('SUCCESS');
  });

  test('SOCK-5 a UDP socket works in either direction, and the one not configured returns a status', async () => {
    const receiver = made(UdpSocket);
    const sender = made(UdpSocket);
    receiver.configureRecv({ port: 0 });
    await receiver.open();
    sender.configureSend({ host: 'localhost', port: receiver.address.port });
    await sender.open();
    expect([await status(receiver.send(Buffer.from('x'))), await status(sender.recv())]).toEqual([
      'NOT_CONFIGURED',
      'NOT_CONFIGURED',
    ]);
    expect(await status(sender.send(new Uint8Array(65_508)))).toBe('TOO_LARGE');
    await sender.send(Buffer.from('hello'));
    const datagram = await receiver.recv();
    expect([text(datagram), datagram.from]).toEqual(['hello', sender.address]);
  });
});

describe('SocketReadTask', () => {
  /** A task whose waits are recorded, and take no time. */
  function task(socket, options = {}) {
    const waits = [];
    const states = [];
    const data = [];
    const sleep = (ms) => {
      waits.push(ms);
      return new Promise(setImmediate);
    };
    const running = new SocketReadTask(socket, {
      onData: (chunk) => data.push(text(chunk)),
      onState: ({ state }) => states.push(state),
      timing: { clock: { now: () => 0, sleep }, random: () => (waits.length % 2 ? 0 : 1) },
      ...options,
    });
    running.start();
    onTestFinished(() => {
      running.stop();
      return running.join().catch(() => {});
    });
    return { running, waits, states, data };
  }
  const BACKOFF = [25, 25, 100, 100, 400, 400, 1000, 500, 1000];

  test('TASK-1 waits double, with jitter, up to 1 s, and a failure that repeats is reported once', async () => {
    const port = await freePort();
    const { waits, states, data } = task(made(TcpClientSocket, { port }));
    await until(() => waits.length >= BACKOFF.length);
    await listen(port, (socket) => socket.write('hi'));
    await until(() => data.length);
    expect([waits.slice(0, BACKOFF.length), states, data]).toEqual([BACKOFF, ['open-failed', 'connected'], ['hi']]);
  });

  test('TASK-2 it is paced the same when the peer accepts and closes at once, with one connection at a time', async () => {
    const { port, sockets } = await listen(0, (socket) => socket.end());
    const { waits, states, running } = task(made(TcpClientSocket, { port }));
    await until(() => waits.length >= BACKOFF.length);
    running.stop();
    await running.join();
    expect(waits.slice(0, BACKOFF.length)).toEqual(BACKOFF);
    expect(states.join(' ')).toMatch(/^(connected disconnected ?)+(connected)?$/);
    expect(sockets.length).toBeLessThanOrEqual(waits.length + 1);
  });

  test('TASK-3 without reconnect it ends with its connection, and it can be started again', async () => {
    const { port, sockets } = await listen(0, (socket) => socket.end('bye'));
    const { running, data } = task(made(TcpClientSocket, { port }), { reconnect: false });
    expect(() => running.start()).toThrow('already running');
    await running.join();
    running.start();
    await running.join();
    expect([data, sockets.length, running.running]).toEqual([['bye', 'bye'], 2, false]);
  });

  test('TASK-4 stop ends a long wait, and join tells of a callback that threw', async () => {
    const waiting = task(made(TcpClientSocket, { port: await freePort() }), {
      timing: undefined,
      retryMinMs: 1e7,
      retryMaxMs: 1e7,
    });
    await until(() => waiting.states.length);
    waiting.running.stop();
    await waiting.running.join();

    const { port, sockets } = await listen(0, (socket) => socket.write('x'));
    const failing = task(made(TcpClientSocket, { port }), { onData: () => Promise.reject(new Error('mine')) });
    await expect(failing.running.join()).rejects.toThrow('mine');
    if (!sockets[0].closed) await once(sockets[0], 'close').catch(() => {});
  });
});
