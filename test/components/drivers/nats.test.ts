import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nkeys } from '@nats-io/transport-node';
import { FwBuffer, bytes, definePort, input, output } from 'tprime';
import { BROADCAST, ByteStreamRecv, ByteStreamSend, Nats } from 'tprime/components';
import { testTopology } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { authority } from '../../support/certificates.js';
import { probe } from '../../support/deploy.js';
import { driven, numbered } from '../../support/drivers.js';
import { folderWith } from '../../support/files.js';
import { ends, pair } from '../../support/links.js';
import { heapGrowth, pause } from '../../support/strain.js';
import { dial, freePort, listen } from '../../support/network.js';
import { natsCluster, natsServer, swarmHeader } from '../../support/swarm.js';
import { lacks } from '../../support/tools.js';
import { faultsOf } from '../../support/topologies.js';
import { deferred, turns, until } from '../../support/wait.js';

const nats = (servers, config, options) =>
  driven(
    Nats,
    { servers: servers.map(({ address }) => address), retryMaxMs: 50, ...(config ?? { publish: 'x' }) },
    options,
  );
const secret = (text) => join(folderWith({ secret: `${text}\n` }), 'secret');

/** A signal takes a while to reach every thread, and until then the server goes on answering. */
async function freeze({ child }) {
  const tasks = `/proc/${child.pid}/task`;
  const isStopped = (task) => /\) T /.test(readFileSync(`${tasks}/${task}/stat`, 'latin1'));
  child.kill('SIGSTOP');
  await until(() => readdirSync(tasks).every(isStopped));
}

async function publisher({ port }) {
  const socket = await dial(port);
  socket.write('CONNECT {"verbose":false,"user":"ground","pass":"p"}\r\n');
  return (...texts) => socket.write(texts.map((text) => `PUB in ${text.length}\r\n${text}\r\n`).join(''));
}

const counted = (count) => Array.from({ length: count }, (_, i) => String(i));

/** Changes the settings of a server while it runs. */
async function reload(server, settings) {
  const reloads = () => server.stderr.split('Reloaded server configuration').length;
  const before = reloads();
  writeFileSync(`/proc/${server.child.pid}/cwd/nats.conf`, `listen: ${server.address}\n${settings}`);
  server.child.kill('SIGHUP');
  await until(() => reloads() > before);
}

describe.skipIf(lacks('nats-server'))('with a real server', () => {
  test('NATS-1 swarm packets go to their destination, to the member itself, or to all the others', async () => {
    const server = await natsServer();
    const members = [];
    for (const id of [1, 2, 3, 1]) members.push(await nats([server], { swarm: { id } }));
    for (const { ready } of members) await ready();
    for (const [to, text] of [
      [2, 'two'],
      [1, 'self'],
      [BROADCAST, 'all'],
    ])
      members[0].send(Buffer.concat([swarmHeader(1, to), Buffer.from(text)]));
    await until(() => members[1].chunks.length === 2 && members[2].chunks.length === 1);
    expect(members.slice(0, 3).map(({ chunks }) => chunks.map((packet) => String(packet.subarray(12))))).toEqual([
      ['self'],
      ['two', 'all'],
      ['all'],
    ]);
    expect(await members[3].nth('DuplicateId')).toEqual({ id: 1 });
  });

  test('NATS-2 it waits for a server, and moves to another when its own dies or stops answering', async () => {
    const late = { address: `127.0.0.1:${await freePort()}` };
    const servers = [await natsServer(), await natsServer()];
    const { nth, send } = await nats([...servers, late], { publish: 'x', pingMs: 100, connectTimeoutMs: 300 });
    const serverOf = async (count) => (await nth('Connected', count)).server;
    const first = await serverOf(1);
    await servers.find(({ address }) => address === first).kill();
    const second = await serverOf(2);
    servers.find(({ address }) => address === second).child.kill('SIGSTOP');
    await nth('ConnectFailed');
    expect(send('x')).toBe('SEND_ERROR');
    await natsServer('', Number(late.address.split(':')[1]));
    expect(await serverOf(3)).toBe(late.address);
  });

  test('NATS-3 a stalled server gives SEND_RETRY, an oversized message is an error, and a stop still ends', async () => {
    const server = await natsServer('max_payload: 4096');
    const { ready, send, dropped, deployment } = await nats([server], { publish: 'x', pingMs: 60_000 });
    await ready();
    expect(send(numbered(4097))).toBe('SEND_ERROR');
    await freeze(server);
    let accepted = 0;
    for (; send(numbered(4096)) === 'SEND_OK'; await turns(1)) accepted++;
    expect([accepted < 100, await deployment.stop(), dropped()]).toEqual([true, { ok: true }, accepted + 1]);
  });

  const user = nkeys.createUser();
  test.each([
    [
      'authorization { user: rover, password: hunter2 }',
      (text = 'hunter2') => ({ user: 'rover', passwordFile: secret(text) }),
    ],
    ['authorization { token: hunter2 }', (text = 'hunter2') => ({ tokenFile: secret(text) })],
    [
      `authorization { users: [{ nkey: ${user.getPublicKey()} }] }`,
      (wrong) => ({ nkeyFile: secret(Buffer.from((wrong ? nkeys.createUser() : user).getSeed())) }),
    ],
  ])('NATS-4 credentials are checked, and never shown: %#', async (settings, credentials) => {
    const server = await natsServer(settings);
    await (await nats([server], { publish: 'x', ...credentials() })).ready();
    const { cause } = await (await nats([server], { publish: 'x', ...credentials('hunter3') })).nth('ConnectFailed');
    expect(cause).toMatch(/^Authorization Violation$/i);
  });

  test('NATS-4 a subject that the server forbids is an event', async () => {
    const server = await natsServer(
      'authorization { users: [{ user: u, password: p, permissions: { publish: other } }] }',
    );
    const { ready, send, nth } = await nats([server], { publish: 'x', user: 'u', passwordFile: secret('p') });
    await ready();
    send('x');
    expect((await nth('ServerError')).cause).toMatch(/Permissions Violation/);
  });

  test('NATS-5 TLS checks both certificates, and is not given up for a server without it', async () => {
    const sign = authority();
    const { caFile, certFile, keyFile } = sign('server');
    const server = await natsServer(
      `tls { ca_file: "${caFile}", cert_file: "${certFile}", key_file: "${keyFile}", verify: true }`,
    );
    await (await nats([server], { publish: 'x', tls: sign('rover') })).ready();
    const stranger = authority()('rover');
    for (const [to, tls] of [
      [server, { caFile }],
      [server, { ...sign('other'), caFile: stranger.caFile }],
      [await natsServer(), { caFile }],
    ]) {
      const { nth, logged } = await nats([to], { publish: 'x', tls });
      await nth('ConnectFailed');
      expect(logged('driver.Connected')).toEqual([]);
    }
  });

  test('NATS-6 a nats link loses no call when a server of its cluster is killed', async () => {
    const servers = await natsCluster(3);
    const [a, b] = ends();
    const total = 30_000;
    const run = await pair(a, b, { kind: 'nats', settings: { servers: servers.map(({ address }) => address) } });
    const left = await run('left');
    await run('right');
    for (let n = 0; n < total; n++) {
      if (n === total / 2)
        await until(() => b.calls.take.length).then(() =>
          servers.find(({ address }) => address === left.named('Connected')[0].args.server).kill(),
        );
      if (!a.out.send.writable) await a.out.send.ready();
      a.out.send({ n });
    }
    await until(() => b.calls.take.length >= total);
    expect(b.calls.take.findIndex(({ n }, i) => n !== i)).toBe(-1);
  });

  test('it keeps no memory for the messages that it has sent', async () => {
    const { ready, send, client } = await nats([await natsServer()], { publish: 'x', sendBufferSize: 64 });
    await ready();
    const bytesEach = await heapGrowth(1000, async () => {
      expect(send('x')).toBe('SEND_OK');
      await client.out.send.ready();
    });
    expect(bytesEach).toBeLessThan(250);
  });

  test('a server that stops answering is noticed while bytes are unsent, and they are counted', async () => {
    const server = await natsServer();
    const { ready, send, nth, dropped } = await nats([server], { publish: 'x', pingMs: 500, sendBufferSize: 2 ** 25 });
    await ready();
    await freeze(server);
    const picture = Buffer.alloc(2 ** 20);
    for (let i = 0; i < 24; i++) expect(send(picture)).toBe('SEND_OK');
    expect((await nth('Disconnected')).cause).toMatch(/answered nothing for 1000 ms.*pingMs/);
    await until(() => dropped() === 24);
  });

  test.each([1, 1024])('a burst reaches a receiver that keeps taking, with recvQueueDepth %i', async (depth) => {
    const server = await natsServer();
    const { ready, chunks, dropped } = await nats([server], { subscribe: ['in'], recvQueueDepth: depth });
    await ready();
    (await publisher(server))(...counted(3000));
    await until(() => chunks.length + dropped() >= 3000);
    expect(chunks.map(String)).toEqual(counted(3000));
  });

  test('a receiver that stays behind has its losses counted, and neither sending nor the connection suffers', async () => {
    const server = await natsServer();
    const gate = deferred();
    const config = { publish: 'x', subscribe: ['in'], recvQueueDepth: 8, pingMs: 500 };
    const { ready, chunks, dropped, send, latest, states } = await nats([server], config, {
      consume: () => gate.promise,
    });
    await ready();
    const publish = await publisher(server);
    publish(...counted(3000));
    await until(() => dropped() > 0);
    send('out');
    await until(() => latest('driver.BytesSent') === 3n);
    gate.resolve();
    await until(() => chunks.length + dropped() === 3000);
    const kept = chunks.length;
    publish(...counted(100));
    await until(() => chunks.length === kept + 100);
    expect(states()).toEqual(['Connected']);
  });

  test('a subscription that is refused, or taken back, is reported once and made again when it is allowed', async () => {
    const denying = (subject) =>
      `authorization { users: [{ user: rover, password: p, permissions: { subscribe: { deny: ${subject} } } }, { user: ground, password: p }] }`;
    const server = await natsServer(denying('in'));
    const config = { subscribe: ['other', 'in'], user: 'rover', passwordFile: secret('p') };
    const { nth, chunks, states } = await nats([server], config);
    const publish = await publisher(server);
    for (const round of [1, 2]) {
      expect((await nth('ServerError', round)).cause).toMatch(/Permissions Violation for Subscription to "in"/);
      await until(() => server.stderr.split('Subscription Violation').length > 3 * round);
      await reload(server, denying('nothing'));
      expect(await nth('Subscribed', round)).toEqual({ subject: 'in' });
      publish('hello');
      await until(() => chunks.length === round);
      if (round === 1) await reload(server, denying('in'));
    }
    expect(states()).toEqual(['ServerError', 'Connected', 'Subscribed', 'ServerError', 'Subscribed']);
  });

  test("a subscription over the server's limit is reported, and the others work", async () => {
    const server = await natsServer('max_subscriptions: 1');
    const { nth, ready, chunks } = await nats([server], { subscribe: ['in', 'other'] });
    await ready();
    expect((await nth('ServerError')).cause).toMatch(/maximum subscriptions/i);
    (await publisher(server))('hello');
    await until(() => chunks.length === 1);
  });

  test.each([200, 8192])('a nats link carries large calls through a server whose max_payload is %i', async (limit) => {
    const server = await natsServer(`max_payload: ${limit}`);
    const [a, b] = ends(input.async(definePort('Test.Picture', { data: bytes(50_000) })));
    const run = await pair(a, b, { kind: 'nats', settings: { servers: [server.address] } });
    await run('left');
    await run('right');
    const pictures = [1, 12_000, 50_000, 2].map(numbered);
    for (const data of pictures) a.out.send({ data });
    await until(() => b.calls.take.length === pictures.length);
    expect(b.calls.take.map(({ data }, i) => pictures[i].equals(data))).toEqual([true, true, true, true]);
  });

  test('TLS that the server requires is not given up, and the cause says what to set', async () => {
    const { certFile, keyFile } = authority()('server');
    const { nth } = await nats([await natsServer(`tls { cert_file: "${certFile}", key_file: "${keyFile}" }`)]);
    expect((await nth('ConnectFailed')).cause).toMatch(/^the server requires TLS, so set tls\. TLS failed/);
  });

  test('TLS that the server only offers is used if it is asked for, and not otherwise', async () => {
    const { caFile, certFile, keyFile } = authority()('server');
    const server = await natsServer(`allow_non_tls: true\ntls { cert_file: "${certFile}", key_file: "${keyFile}" }`);
    await (await nats([server])).ready();
    await (await nats([server], { publish: 'x', tls: { caFile } })).ready();
    expect((await (await nats([server], { publish: 'x', tls: {} })).nth('ConnectFailed')).cause).toMatch(/^TLS failed/);
  });

  test('a pause of this process is not taken for the silence of the server', async () => {
    const { ready, states, send, latest } = await nats([await natsServer()], { publish: 'x', pingMs: 300 });
    await ready();
    pause(1000);
    send('x');
    await until(() => latest('driver.BytesSent') === 1n);
    expect(states()).toEqual(['Connected']);
  });
});

test('NATS-7 a server that accepts and says nothing leaves no connection open', async () => {
  const { port, sockets } = await listen();
  const { nth, deployment } = await nats([{ address: `127.0.0.1:${port}` }], { publish: 'x', connectTimeoutMs: 20 });
  expect((await nth('ConnectFailed')).cause).toBe('nothing arrived for 20 ms');
  await until(() => sockets.length >= 3);
  await deployment.stop();
  await until(() => sockets.every(({ closed }) => closed));
});

const INFO = 'INFO {"proto":1,"max_payload":1024,"tls_available":true}\r\n';

test.each([
  ['another protocol', 'SSH-2.0-OpenSSH\r\n', {}, /does not speak the NATS protocol/],
  ['a greeting and no more', INFO, {}, /no answer within 300 ms.*connectTimeoutMs/],
  ['a greeting and no TLS', INFO, { tls: {} }, /no answer within 300 ms/],
  ['that it is full', `${INFO}-ERR 'maximum connections exceeded'\r\n`, {}, /^maximum connections exceeded$/],
])('a server that says %s is given up, and no connection is left open', async (_, says, config, cause) => {
  const { port, sockets } = await listen(0, (socket) => socket.write(says));
  const servers = [{ address: `127.0.0.1:${port}` }];
  const { nth } = await nats(servers, { publish: 'x', connectTimeoutMs: 300, reconnect: false, ...config });
  expect((await nth('ConnectFailed')).cause).toMatch(cause);
  await until(() => sockets[0].closed);
});

test("a creds file gives its JWT, and a signature of the server's challenge", async () => {
  const user = nkeys.createUser();
  const block = (name, text) => `-----BEGIN ${name}-----\r\n${text}\r\n------END ${name}------\r\n`;
  const credsFile = secret(block('NATS USER JWT', 'a.b.c') + block('USER NKEY SEED', Buffer.from(user.getSeed())));
  const { port, sockets } = await listen(0, (socket) => socket.write(INFO.replace('{', '{"nonce":"xyz",')));
  await nats([{ address: `127.0.0.1:${port}` }], { publish: 'x', credsFile });
  const [, json] = await until(() => /^CONNECT (.*)\r/.exec(sockets[0]?.received()));
  const { jwt, sig } = JSON.parse(json);
  expect([jwt, user.verify(Buffer.from('xyz'), Buffer.from(sig, 'base64'))]).toEqual(['a.b.c', true]);
});

test.each(['nkeyFile', 'credsFile'])('a %s that holds something else fails the start, unshown', async (key) => {
  const error = await nats([{ address: `127.0.0.1:${await freePort()}` }], {
    publish: 'x',
    [key]: secret('hunter2'),
  }).catch((e) => e);
  expect(error.message).toContain('does not hold');
  expect(error.message).not.toContain('hunter2');
});

test('in a simulation too, a burst reaches a receiver that keeps taking', async () => {
  const source = probe({ outputs: { send: output(ByteStreamSend) } });
  const sink = probe({ kind: 'active', inputs: { recv: input.async(ByteStreamRecv) } }, ({ clock }) => ({
    inputs: { recv: () => clock.sleep(1) },
  }));
  const t = await testTopology({
    name: 'Burst',
    instances: {
      source: { type: source.type },
      sink: { type: sink.type },
      from: { type: Nats, config: { publish: 'x' } },
      to: { type: Nats, config: { subscribe: ['x'], recvQueueDepth: 4 } },
    },
    connections: ['source.send -> from.send', 'to.recv -> sink.recv'],
  });
  await t.advance(1);
  for (let i = 0; i < 900; i++) source.out.send({ buffer: new FwBuffer(Uint8Array.of(1)) });
  await t.advance('1s');
  expect(sink.calls.recv).toHaveLength(900);
});

test.each([
  ['{ servers: ["nats://me:hunter2@x"], publish: a }', 'servers[0]: expected host:port; give credentials'],
  ['{ publish: "a.*" }', 'publish: expected words joined by dots'],
  ['{ publish: a, user: me }', 'takes one of: user with passwordFile'],
  ['{ swarm: { id: 1 }, splitLarge: true }', 'splitLarge: cannot be used with swarm'],
  ['{}', 'needs either swarm, or publish'],
])('NATS-7 the configuration %s is refused', async (config, message) => {
  const faults = await faultsOf(`name: T\ninstances: { d: { type: Drv.Nats, config: ${config} } }`);
  expect([faults.length, faults[0].includes(message), faults[0].includes('hunter2')]).toEqual([1, true, false]);
});
