import { join } from 'node:path';
import { BROADCAST, MultiTcpServer, SwarmDeframer, SwarmFramer } from 'tprime/components';
import { testComponent } from 'tprime/testing';
import { expect, test } from 'vitest';
import { driven, numbered } from '../../support/drivers.js';
import { folderWith } from '../../support/files.js';
import { dial, freePort, freeRange, fromHex, hex, listen } from '../../support/network.js';
import { meshPeer, swarmHeader } from '../../support/swarm.js';
import { faultsOf, load } from '../../support/topologies.js';
import { turns, until } from '../../support/wait.js';

async function member(id, config = {}) {
  const running = await driven(MultiTcpServer, { id, port: 0, retryMaxMs: 50, ...config });
  return {
    ...running,
    port: running.values('driver.Port')[0],
    to: (destination, data) => running.send(Buffer.concat([swarmHeader(id, destination), Buffer.from(data)])),
    texts: () => running.chunks.map((packet) => packet.subarray(12).toString()),
    hasPeers: (count) => until(() => running.values('driver.Peers').at(-1) === count),
  };
}

test('MESH-1 packets go to their destination, to the member itself, or to all the others', async () => {
  const base = await freeRange(3);
  const hostFile = join(
    folderWith({ hosts: `127.0.0.1:${base + 1}\nlocalhost:${base + 2}\n127.0.0.1:${base + 3}\n` }),
    'hosts',
  );
  const members = [];
  for (const id of [1, 2, 3]) members.push(await member(id, { port: base + id, hostFile }));
  for (const { hasPeers } of members) await hasPeers(2);
  const [one, two, three] = members;
  expect([one.to(2, 'two'), one.to(1, 'self'), one.to(9, 'nobody'), one.to(BROADCAST, 'all')]).toEqual([
    'SEND_OK',
    'SEND_OK',
    'SEND_ERROR',
    'SEND_OK',
  ]);
  await until(() => two.chunks.length === 2 && three.chunks.length === 1 && one.chunks.length === 1);
  expect(members.map(({ texts }) => texts())).toEqual([['self'], ['two', 'all'], ['all']]);
  expect([
    one.logged('driver.UnknownDestination'),
    members.flatMap(({ logged }) => logged('driver.DuplicateId')),
  ]).toEqual([[{ id: 9 }], []]);
});

test('MESH-2 a member can join late, leave and return, with one event each time', async () => {
  const port = await freePort();
  const one = await member(1, { peers: [`127.0.0.1:${port}`] });
  for (const word of ['first', 'second']) {
    const two = await member(2, { port, peers: [`127.0.0.1:${one.port}`] });
    await one.hasPeers(1);
    one.to(2, word);
    await until(() => two.texts()[0] === word);
    await two.deployment.stop();
    await one.hasPeers(0);
  }
  expect(one.states().filter((name) => name.startsWith('Peer'))).toEqual([
    'PeerJoined',
    'PeerLeft',
    'PeerJoined',
    'PeerLeft',
  ]);
});

test('MESH-3 the dialler sends its id first, and the listener answers with its own', async () => {
  const { port, sockets } = await listen();
  const one = await member(0x01020304, { peers: [`127.0.0.1:${port}`] });
  await until(() => sockets[0]?.received().length);
  expect([hex(sockets[0].received()), (await meshPeer(one.port, 7)).heard]).toEqual(['01020304', 0x01020304]);
});

test('MESH-4 a duplicate id is turned away with an event, and the first keeps its place', async () => {
  const one = await member(1);
  const first = await meshPeer(one.port, 2);
  const second = await meshPeer(one.port, 2);
  await until(() => second.socket.closed);
  const twin = await member(1, { peers: [`127.0.0.1:${one.port}`] });
  await until(() => twin.logged('driver.DuplicateId').length && one.logged('driver.DuplicateId').length > 1);
  one.to(2, 'x');
  await until(() => first.packets.length);
  expect(new Set(one.logged('driver.DuplicateId').map(({ id }) => id))).toEqual(new Set([1, 2]));
});

test('MESH-5 a silent handshake, on either side, gives an event and keeps nobody out', async () => {
  const mute = await listen();
  const one = await member(1, {
    peers: [`127.0.0.1:${mute.port}`],
    connectTimeoutMs: 200,
    retryMinMs: 1e6,
    retryMaxMs: 1e6,
  });
  const stranger = await dial(one.port);
  await meshPeer(one.port, 2);
  await one.nth('HandshakeTimeout', 2);
  await until(() => stranger.closed);
  expect(one.values('driver.Peers')).toEqual([1]);
});

test('MESH-6 a peer that stops reading holds up no other, in bounded memory', async () => {
  const one = await member(1);
  const slow = await meshPeer(one.port, 2);
  const quick = await meshPeer(one.port, 3);
  slow.socket.pause();
  const big = numbered(60_000);
  for (let refusals = 0; refusals < 20; await turns(1)) refusals = one.to(2, big) === 'SEND_RETRY' ? refusals + 1 : 0;
  for (let count = 1; count <= 10; count++) {
    one.to(BROADCAST, big);
    await until(() => quick.packets.length === count);
  }
  await until(() => one.dropped('driver.send'));
  slow.socket.destroy();
});

test("MESH-7 peers' streams never mix, and what is forged or impossible is counted", async () => {
  const one = await member(1);
  const peers = [await meshPeer(one.port, 2), await meshPeer(one.port, 3)];
  const streams = peers.map((peer, i) =>
    Buffer.concat([peer.bytesOf(1, 'forged', 9), peer.bytesOf(8, 'astray'), peer.bytesOf(1, `from ${i}`)]),
  );
  for (let at = 0; at < streams[0].length; at++) {
    peers.forEach(({ socket }, i) => socket.write(streams[i].subarray(at, at + 1)));
    await turns(2);
  }
  peers[0].socket.write(fromHex('ffffffff'));
  await until(() => peers[0].socket.closed && one.chunks.length === 2);
  await one.deployment.stop();
  expect([one.texts().sort(), one.dropped('driver.recv')]).toEqual([['from 0', 'from 1'], 5]);
});

test('MESH-8 the number of peers is bounded', async () => {
  const one = await member(1, { maxPeers: 2 });
  for (const id of [2, 3, 4]) await meshPeer(one.port, id);
  expect([(await one.nth('Refused')).cause, one.values('driver.Peers').at(-1)]).toEqual([
    'there are maxPeers already',
    2,
  ]);
});

const withHosts = (hosts, more = '') => ({
  'main.yaml': `name: T\ninstances: { d: { type: Drv.MultiTcpServer, config: { id: 1, port: 0, hostFile: hosts${more} } } }`,
  hosts,
});
const HOSTS =
  '\ufeff# the fleet\r\n\r\n  127.0.0.1:5001  # first\r\nRover-2.example:5002\r\n[::1]:5003-5004\r\n127.0.0.1:5001';

test.each(['utf8', 'utf16le'])(
  'MESH-9 a host file in %s can have names, comments, blank lines, CRLF and a BOM',
  async (encoding) => {
    const { instance } = await load(withHosts(Buffer.from(HOSTS, encoding)));
    expect(instance('d').config.addresses.map(({ host, port }) => `${host} ${port}`)).toEqual([
      '127.0.0.1 5001',
      'rover-2.example 5002',
      '::1 5003',
      '::1 5004',
    ]);
  },
);

test('MESH-9 each bad line of a host file is reported by its number', async () => {
  const faults = await faultsOf(withHosts('a:1\nb\n\n300.1.1.1:1\nc:70000\n::1:5\n'));
  expect(faults.map((fault) => /hosts, line (\d)/.exec(fault)[1])).toEqual(['2', '4', '5', '6']);
  expect(await faultsOf(withHosts('a:1-9', ', maxPeers: 4'))).toEqual([
    expect.stringContaining('maxPeers: is less than the 9 addresses'),
  ]);
});

test('MESH-10 the header is ID, the source, ID and the destination, which each message can set', async () => {
  const framer = await testComponent(SwarmFramer, {
    config: { id: 0x0a0b, destination: 2 },
    stubs: { framedOut: () => 'SEND_OK' },
  });
  framer.in.packetIn({ destination: 0x01020304, data: fromHex('ff') });
  framer.in.comIn({ data: fromHex('ee'), context: 0 });
  const packets = framer.out.framedOut.map(({ args }) => args.buffer.data);
  expect(packets.map(hex)).toEqual(['494400000a0b494401020304ff', '494400000a0b494400000002ee']);

  const deframer = await testComponent(SwarmDeframer, { config: { id: 2 } });
  for (const packet of [...packets, fromHex('4944')])
    deframer.in.framedIn({ buffer: deframer.buffer(packet), status: 'RECV_OK' });
  expect([deframer.out.packetOut.map(({ args }) => args), deframer.dropped()]).toEqual([
    [{ source: 0x0a0b, destination: 2, data: fromHex('ee') }],
    2,
  ]);
});
