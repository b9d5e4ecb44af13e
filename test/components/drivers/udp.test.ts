import { BufferSend, FwBuffer, input, output } from 'tprime';
import { DatagramRecv, DatagramSend, Udp } from 'tprime/components';
import { expect, test } from 'vitest';
import { deploy, probe } from '../../support/deploy.js';
import { driven, numbered } from '../../support/drivers.js';
import { freePort, hasIpv6, udpPeer } from '../../support/network.js';
import { lacks } from '../../support/tools.js';
import { deferred, until } from '../../support/wait.js';

async function udp(config, options) {
  const running = await driven(Udp, config, options);
  return { ...running, port: running.values('driver.Port')[0] };
}

test('UDP-1 send-only, receive-only and both work, and a direction not configured returns a status', async () => {
  const receiver = await udp({ recv: { port: 0 }, replyTo: 'nobody' });
  const both = await udp({ recv: { port: 0 }, send: { port: receiver.port } });
  const sender = await udp({ send: { host: 'localhost', port: both.port } });
  expect([sender.send('a'), both.send('b')]).toEqual(['SEND_OK', 'SEND_OK']);
  await until(() => both.chunks.length && receiver.chunks.length);
  expect([both.received().toString(), receiver.received().toString(), receiver.send('c')]).toEqual([
    'a',
    'b',
    'SEND_ERROR',
  ]);
  await (await udpPeer()).send('unasked', sender.port);
  await until(() => sender.dropped('driver.recv'));
  expect([sender.chunks, sender.states()]).toEqual([[], ['PortOpened']]);
});

test.each([
  ['latest', [[], ['reply']]],
  ['first', [['reply'], []]],
])('UDP-2 on port 0 with no destination, replies go to the %s sender', async (replyTo, expected) => {
  const { port, send, chunks, client } = await udp({ recv: { port: 0 }, replyTo });
  expect([client.out.send.writable, send('early')]).toEqual([false, 'SEND_ERROR']);
  const peers = [await udpPeer(), await udpPeer()];
  for (const peer of peers) await peer.send('hello', port);
  await until(() => chunks.length === 2);
  expect(send('reply')).toBe('SEND_OK');
  await until(() => peers.some(({ datagrams }) => datagrams.length));
  expect(peers.map(({ datagrams }) => datagrams.map(String))).toEqual(expected);
});

test("UDP-3 recvFrom gives the sender's address, and sendTo takes a destination", async () => {
  const echo = probe(
    {
      inputs: { take: input.sync(DatagramRecv) },
      outputs: { send: output(DatagramSend), back: output(BufferSend, { optional: true }) },
    },
    ({ out }) => ({ inputs: { take: (datagram) => out.send(datagram) } }),
  );
  const { values, dropped } = await deploy({ echo, driver: { type: Udp, config: { recv: { port: 0 } } } }, [
    'driver.recvFrom -> echo.take',
    'echo.send -> driver.sendTo',
  ]);
  const peers = [await udpPeer(), await udpPeer()];
  for (const peer of peers) await peer.send(String(peer.port), values('driver.Port')[0]);
  await until(() => peers.every(({ datagrams }) => datagrams.length));
  expect(peers.map(({ datagrams }) => Number(datagrams.join()))).toEqual(peers.map(({ port }) => port));
  expect(echo.out.send({ buffer: FwBuffer.empty(), host: '127.0.0.1', port: 0 })).toBe('SEND_ERROR');
  await until(() => dropped('driver.send'));
});

test('UDP-4 an empty datagram and the largest are valid, and one too large is an error, never cut', async () => {
  const peer = await udpPeer();
  const { port, send, chunks, dropped } = await udp({
    recv: { port: 0 },
    send: { port: peer.port },
    recvBufferSize: 100,
  });
  expect([65_508, 0, 65_507].map((size) => send(numbered(size)))).toEqual(['SEND_ERROR', 'SEND_OK', 'SEND_OK']);
  for (const size of [101, 0, 100]) await peer.send(numbered(size), port);
  await until(() => chunks.length === 2 && peer.datagrams.length === 2 && dropped() === 2);
  expect([peer.datagrams, chunks].map((all) => all.map(({ length }) => length))).toEqual([
    [0, 65_507],
    [0, 100],
  ]);
});

test('UDP-5 what the pool cannot hold, or the queue, is counted', async () => {
  const peer = await udpPeer();
  const gate = deferred();
  const options = { bins: [{ size: 8, count: 1 }], consume: () => gate.promise };
  const { port, chunks, dropped, logged } = await udp({ recv: { port: 0 }, recvQueueDepth: 2 }, options);
  await peer.send(numbered(9), port);
  await until(() => dropped());
  for (let n = 0; n < 10; n++) await peer.send([n], port);
  await until(() => dropped() > 1);
  gate.resolve();
  await until(() => chunks.length + dropped() === 11);
  expect(logged('tprime.Dropped')[0].reason).toBe('the pool has no buffers that large: 9 bytes');
  expect(chunks.slice(0, 3).map(([n]) => n)).toEqual([0, 1, 2]);
});

test.each([
  ['broadcast', '127.255.255.255', { broadcast: true }],
  ['multicast', '239.255.0.42', { multicast: { interface: '127.0.0.1', ttl: 0 } }],
])('UDP-6 a %s reaches every receiver on the port', async (_, host, options) => {
  const address = { host, port: await freePort() };
  const receivers = [await udp({ recv: address, ...options }), await udp({ recv: address, ...options })];
  (await udp({ send: address, recv: { port: 0 }, ...options })).send('all');
  await until(() => receivers.every(({ chunks }) => chunks.length));
  expect(receivers.map(({ received }) => received().toString())).toEqual(['all', 'all']);
});

test('UDP-7 a taken port is named in an event, and is used once it is free', async () => {
  const other = await udpPeer(await freePort());
  const { nth } = await udp({ recv: { port: other.port } });
  expect((await nth('OpenError')).cause).toBe('the address is in use (EADDRINUSE)');
  other.close();
  expect(await nth('PortOpened')).toEqual({ host: '127.0.0.1', port: other.port });
});

test.skipIf(lacks('IPv6 on loopback', hasIpv6))('UDP-8 it works over IPv6', async () => {
  const peer = await udpPeer(0, '::1');
  (await udp({ send: { host: '::1', port: peer.port } })).send('six');
  expect(String(await until(() => peer.datagrams[0]))).toBe('six');
});
