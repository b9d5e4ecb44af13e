// Each test holds up this process for longer than a time limit, while the peer does all that it should.

import { MultiTcpServer, TcpClientSocket, TcpServerSocket } from 'tprime/components';
import { expect, test } from 'vitest';
import { authority } from '../../support/certificates.js';
import { driven } from '../../support/drivers.js';
import { dial, freePort, listen } from '../../support/network.js';
import { made } from '../../support/sockets.js';
import { pause } from '../../support/strain.js';
import { turns, until } from '../../support/wait.js';

const LIMIT_MS = 600;
const outlast = () => pause(LIMIT_MS + 50);

test('a pause is not a connect timeout, at either end of a TLS handshake', async () => {
  const sign = authority();
  const refusals = [];
  const observer = { onRefused: (_, cause) => refusals.push(cause) };
  const server = made(TcpServerSocket, { port: 0, tls: sign('server'), connectTimeoutMs: LIMIT_MS }, observer);
  await server.startup();
  const client = made(TcpClientSocket, { ...server.address, tls: sign('client'), connectTimeoutMs: LIMIT_MS });
  const opened = Promise.all([client.open(), server.open()]);
  await turns(2);
  outlast();
  expect([await opened, refusals]).toEqual([[{ status: 'SUCCESS' }, { status: 'SUCCESS' }], []]);
});

test('a pause is not the silence of the peer', async () => {
  const { port, sockets } = await listen();
  const client = made(TcpClientSocket, { port, idleTimeoutMs: LIMIT_MS });
  await client.open();
  const peer = await until(() => sockets[0]);
  await turns();
  const received = client.recv();
  peer.write('here');
  outlast();
  expect((await received).status).toBe('SUCCESS');
});

test('a pause is not a send timeout', async () => {
  const { port } = await listen();
  const client = made(TcpClientSocket, { port, sendTimeoutMs: LIMIT_MS });
  await client.open();
  await turns();
  const sent = client.send(Buffer.alloc(2 ** 23));
  outlast();
  expect((await sent).status).toBe('SUCCESS');
});

test("a pause is not a mesh peer's failure to give its id", async () => {
  const port = await freePort();
  const { nth, states } = await driven(MultiTcpServer, { id: 1, port, connectTimeoutMs: LIMIT_MS });
  const peer = await dial(port);
  await turns();
  peer.write(Uint8Array.of(0, 0, 0, 2));
  outlast();
  await until(() => states().length > 1);
  expect(states()).toEqual(['Listening', 'PeerJoined']);
  expect((await nth('PeerJoined')).id).toBe(2);
});
