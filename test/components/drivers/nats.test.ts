import { join } from 'node:path';
import { nkeys } from '@nats-io/transport-node';
import { BROADCAST, Nats } from 'tprime/components';
import { describe, expect, test } from 'vitest';
import { authority } from '../../support/certificates.js';
import { driven, numbered } from '../../support/drivers.js';
import { folderWith } from '../../support/files.js';
import { ends, pair } from '../../support/links.js';
import { freePort, listen } from '../../support/network.js';
import { natsCluster, natsServer, swarmHeader } from '../../support/swarm.js';
import { lacks } from '../../support/tools.js';
import { faultsOf } from '../../support/topologies.js';
import { turns, until } from '../../support/wait.js';

const nats = (servers, config) =>
  driven(Nats, { servers: servers.map(({ address }) => address), retryMaxMs: 50, ...(config ?? { publish: 'x' }) });
const secret = (text) => join(folderWith({ secret: `${text}\n` }), 'secret');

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
    const { ready, send, dropped, deployment } = await nats([server]);
    await ready();
    expect(send(numbered(4097))).toBe('SEND_ERROR');
    server.child.kill('SIGSTOP');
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
});

test('NATS-7 a server that accepts and says nothing leaves no connection open', async () => {
  const { port, sockets } = await listen();
  const { nth, deployment } = await nats([{ address: `127.0.0.1:${port}` }], { publish: 'x', connectTimeoutMs: 20 });
  expect((await nth('ConnectFailed')).cause).toBe('nothing arrived for 20 ms');
  await until(() => sockets.length >= 3);
  await deployment.stop();
  await until(() => sockets.every(({ closed }) => closed));
});

test.each([
  ['{ servers: ["nats://me:hunter2@x"], publish: a }', 'servers[0]: expected host:port; give credentials'],
  ['{ publish: "a.*" }', 'publish: expected words joined by dots'],
  ['{ publish: a, user: me }', 'takes one of: user with passwordFile'],
  ['{}', 'needs either swarm, or publish'],
])('NATS-7 the configuration %s is refused', async (config, message) => {
  const faults = await faultsOf(`name: T\ninstances: { d: { type: Drv.Nats, config: ${config} } }`);
  expect([faults.length, faults[0].includes(message), faults[0].includes('hunter2')]).toEqual([1, true, false]);
});
