import { execFileSync } from 'node:child_process';
import dns from 'node:dns';
import { Socket } from 'node:net';
import { input, output } from 'tprime';
import { ByteStreamRecv, ByteStreamSend, TcpClient, TcpServer } from 'tprime/components';
import { expect, onTestFinished, test, vi } from 'vitest';
import { TcpConnection } from '../../../components/os/ip/tcp-connection.js';
import { deploy, probe } from '../../support/deploy.js';
import { driven, numbered, openDescriptors } from '../../support/drivers.js';
import { dial, freePort, hasIpv6, listen } from '../../support/network.js';
import { lacks } from '../../support/tools.js';
import { turns, until } from '../../support/wait.js';

async function server(config = {}, options) {
  const running = await driven(TcpServer, { port: 0, ...config }, options);
  return { ...running, port: running.values('driver.Port')[0] };
}

test('TCP-1 with the server away each send fails at once, dials nothing and logs nothing', async () => {
  const config = { port: await freePort(), retryMinMs: 1e7, retryMaxMs: 1e7 };
  const { send, nth, states, dropped } = await driven(TcpClient, config);
  expect((await nth('ConnectFailed')).cause).toBe('connection refused (ECONNREFUSED)');
  const dialled = vi.spyOn(Socket.prototype, 'connect');
  onTestFinished(() => dialled.mockRestore());
  for (let cycle = 0; cycle < 100; cycle++) {
    expect(send('x')).toBe('SEND_ERROR');
    await turns(1);
  }
  expect([dialled.mock.calls, states(), dropped()]).toEqual([[], ['ConnectFailed'], 0]);
});

test('TCP-2 a taken port is named in one event, and is used once it is free', async () => {
  const other = await listen(await freePort());
  const { nth, states, ready } = await driven(TcpServer, { port: other.port, retryMaxMs: 2 });
  expect(await nth('ListenFailed')).toEqual({
    address: `127.0.0.1:${other.port}`,
    cause: 'the address is in use (EADDRINUSE)',
  });
  await turns(50);
  other.server.close();
  await nth('Listening');
  await dial(other.port);
  await ready();
  expect(states()).toEqual(['ListenFailed', 'Listening', 'Connected']);
});

test('TCP-3 localhost reaches a peer on IPv4 only, also where the name gives IPv6 first', async () => {
  const { port } = await listen(await freePort());
  const both = [
    { address: '::1', family: 6 },
    { address: '127.0.0.1', family: 4 },
  ];
  const lookup = vi.spyOn(dns, 'lookup').mockImplementation((_, __, done) => process.nextTick(done, null, both));
  onTestFinished(() => lookup.mockRestore());
  const { ready, states } = await driven(TcpClient, { host: 'localhost', port });
  await ready();
  expect([states(), lookup.mock.calls.length]).toEqual([['Connected'], 1]);
});

test.skipIf(lacks('IPv6 on loopback', hasIpv6))('TCP-4 both ends work over IPv6', async () => {
  const listener = await server({ host: '::1', allow: ['::1'] });
  const dialler = await driven(TcpClient, { host: '::1', port: listener.port });
  await dialler.ready();
  dialler.send('six');
  await until(() => listener.received().toString() === 'six');
  expect((await listener.nth('Connected')).peer).toMatch(/^\[::1\]:\d+$/);
});

test('TCP-5 the client binds the local address that it is given', async () => {
  const { port, sockets } = await listen();
  const localPort = await freePort();
  await driven(TcpClient, { port, localHost: '127.0.0.2', localPort });
  expect(await until(() => sockets[0])).toMatchObject({ remoteAddress: '127.0.0.2', remotePort: localPort });
});

test.skipIf(lacks('ss')).each([
  [{}, true],
  [{ keepAliveMs: 0, noDelay: false }, false],
])('TCP-6 no-delay and keepalive are on unless turned off: %j', async (config, on) => {
  const { port } = await listen();
  const noDelay = vi.spyOn(Socket.prototype, 'setNoDelay');
  onTestFinished(() => noDelay.mockRestore());
  await (await driven(TcpClient, { port, ...config })).ready();
  const ours = noDelay.mock.contexts.findLastIndex((socket) => socket.remotePort === port);
  const keepsAlive = execFileSync('ss', ['-tno', 'dst', `127.0.0.1:${port}`]).includes('keepalive');
  expect([noDelay.mock.calls[ours][0], keepsAlive]).toEqual([on, on]);
});

test('TCP-7 a peer that falls silent without closing is noticed, and the server takes the next client', async () => {
  const { port, nth, ready, received } = await server({ idleTimeoutMs: 150 });
  await dial(port);
  expect((await nth('Disconnected')).cause).toBe('nothing arrived for 150 ms');
  (await dial(port)).write('next');
  await ready(2);
  await until(() => received().toString() === 'next');
});

test.each([
  [false, 'last words', undefined],
  [true, '', 'ECONNRESET'],
])('TCP-8 disconnect with abort %s', async (abort, heard, failure) => {
  const { port, sockets } = await listen();
  const { ready, send, client, dropped } = await driven(TcpClient, { port });
  await ready();
  await until(() => sockets[0]);
  send('last words');
  client.out.disconnect({ abort });
  expect(send('too late')).toBe('SEND_ERROR');
  await until(() => sockets[0].closed);
  await ready(2);
  expect([sockets[0].received().toString(), sockets[0].failure, dropped()]).toEqual([
    heard,
    failure,
    10 - heard.length,
  ]);
});

test('TCP-9 port 0 gives a port that can be read, and a server restarts on its port at once', async () => {
  const first = await server();
  expect(await first.nth('Listening')).toEqual({ host: '127.0.0.1', port: first.port });
  await dial(first.port);
  await first.ready();
  await first.deployment.stop();
  expect((await server({ port: first.port })).states()).toEqual(['Listening']);
});

test('TCP-10 further clients are turned away without disturbing the first', async () => {
  const { port, ready, nth, send, received, states } = await server();
  const first = await dial(port);
  await ready();
  for (let count = 1; count <= 3; count++) {
    const other = await dial(port);
    other.write('intruder');
    await until(() => other.closed);
    expect((await nth('Refused', count)).cause).toBe('another client is being served');
  }
  first.write('mine');
  send('yours');
  await until(() => received().length && first.received().length);
  expect([received().toString(), first.received().toString()]).toEqual(['mine', 'yours']);
  expect(states()).not.toContain('Disconnected');
});

test('TCP-11 the allow-list refuses peers by address and by range', async () => {
  const { port, nth } = await server({ allow: ['127.0.0.4/30'] });
  await dial(port, { localAddress: '127.0.0.8' }).catch(() => {});
  expect((await nth('Refused')).cause).toBe('its address is not allowed');
  await dial(port, { localAddress: '127.0.0.5' });
  expect((await nth('Connected')).peer).toMatch(/^127\.0\.0\.5:/);
});

test('TCP-12 after 1,000 reconnects the pools are full and no descriptor has leaked', async () => {
  const listener = await server({}, { consume: () => listener.client.out.disconnect({ abort: cuts++ % 2 === 0 }) });
  let cuts = 0;
  const before = openDescriptors();
  const dialler = await driven(TcpClient, { port: listener.port, retryMinMs: 1, retryMaxMs: 1 });
  dialler.deployment.on('event', ({ name }) => name === 'driver.Connected' && dialler.send('x'));
  await dialler.ready();
  dialler.send('x');
  await dialler.ready(1001);
  await dialler.deployment.stop();
  await until(() => openDescriptors() <= before && listener.latest('pool.CurrBuffs') === 0);
  expect(dialler.logged('pool.BuffersOutstanding')).toEqual([]);
  expect(dialler.values('driver.Reconnects').at(-1)).toBeGreaterThanOrEqual(1000);
});

test('TCP-13 whenever the peer closes in mid-stream, the next connection starts with a whole send', async () => {
  const frame = numbered(10_007);
  const { port, sockets } = await listen(0, (socket) => socket.once('data', () => socket.destroy()));
  const { send } = await driven(TcpClient, { port, retryMaxMs: 1 });
  while (sockets.length < 20) {
    while (send(frame) === 'SEND_OK');
    await turns(1);
  }
  const heard = sockets.map((socket) => socket.received()).filter(({ length }) => length > 0);
  expect(heard.length).toBeGreaterThan(10);
  expect(heard.filter((bytes) => !bytes.equals(Buffer.alloc(bytes.length, frame)))).toEqual([]);
});

/** Gives a function that lists how many bytes the system took in each of the drivers' writes. */
function watchWrites() {
  const write = vi.spyOn(TcpConnection.prototype, 'sendAtOnce');
  onTestFinished(() => write.mockRestore());
  return () => write.mock.results.map(({ value }) => value);
}

test('TCP-14 the sends of one turn leave in one write, and telemetry counts the bytes', async () => {
  const { port, sockets } = await listen();
  const { ready, send, latest, received } = await driven(TcpClient, { port });
  await ready();
  const writes = watchWrites();
  for (let i = 0; i < 50; i++) send('ab');
  await until(() => sockets[0]?.received().length === 100);
  expect(writes()).toEqual([100]);
  sockets[0].write(numbered(40));
  await until(() => received().length === 40);
  const channels = ['BytesSent', 'BytesRecv', 'Connected', 'Reconnects'];
  expect(channels.map((name) => latest(`driver.${name}`))).toEqual([100n, 40n, true, 0]);
});

test('TCP-16 the answers to one read leave in one write, and buffers from the heap outlast later reads', async () => {
  const kept = [];
  const echo = probe(
    { inputs: { recv: input.sync(ByteStreamRecv) }, outputs: { send: output(ByteStreamSend) } },
    ({ out }) => ({
      inputs: {
        recv: ({ buffer, status }) => {
          if (status !== 'RECV_OK') return;
          kept.push(buffer);
          out.send({ buffer });
        },
      },
    }),
  );
  const { values } = await deploy({ echo, driver: { type: TcpServer, config: { port: 0, recvBufferSize: 2 } } }, [
    'driver.recv -> echo.recv',
    'echo.send -> driver.send',
  ]);
  const [port] = values('driver.Port');
  const peer = await dial(port);
  const writes = watchWrites();
  for (const text of ['abcdef', 'ghijkl']) {
    peer.write(text);
    await until(() => peer.received().includes(text));
  }
  expect(writes()).toEqual([6, 6]);
  expect(kept.map(({ data }) => Buffer.from(data).toString())).toEqual(['ab', 'cd', 'ef', 'gh', 'ij', 'kl']);
});

test('BUF-7 3 MB pass through a pool of 4 buffers to a slow consumer, with nothing lost', async () => {
  const data = numbered(3_000_000);
  const running = await server({}, { bins: [{ size: 1024, count: 4 }], consume: () => turns(2) });
  (await dial(running.port)).end(data);
  await running.nth('Disconnected');
  await until(() => running.latest('pool.CurrBuffs') === 0);
  expect([running.received().equals(data), running.latest('pool.HiBuffs'), running.dropped()]).toEqual([true, 4, 0]);
});
