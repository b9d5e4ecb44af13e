import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { TcpConnection } from '../../../components/os/ip/tcp-connection.js';
import { writeDirectly } from '../../../components/os/ip/write-directly.js';

/** Neither end reads until it is told to. */
async function sockets() {
  const server = createServer({ pauseOnConnect: true });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const near = connect(server.address().port, '127.0.0.1').pause();
  const [[far]] = await Promise.all([once(server, 'connection'), once(near, 'connect')]);
  onTestFinished(() => {
    near.destroy();
    far.destroy();
    server.close();
  });
  return { near, far };
}

test('it writes until the system is full, and exactly the bytes that it counted arrive', async () => {
  const { near, far } = await sockets();
  const block = Uint8Array.from({ length: 100_001 }, (_, index) => index % 251);
  const size = block.length - 1;
  const taken = [];
  for (let count = size; count > 0;) {
    count = writeDirectly(near, block, size);
    taken.push(block.subarray(0, count));
  }
  expect(near.destroyed).toBe(false);
  near.end();
  const arrived = Buffer.concat(await far.resume().toArray());
  expect([arrived.length > 0, arrived.equals(Buffer.concat(taken))]).toEqual([true, true]);
});

test("a failed write ends the socket with the system's error, and a closed socket takes nothing", async () => {
  const { near, far } = await sockets();
  const failed = once(near, 'error');
  const byte = Uint8Array.of(1);
  far.resetAndDestroy();
  // No turn passes, so it is a write that finds the reset, and not a read.
  while (!near.destroyed) writeDirectly(near, byte, 1);
  expect((await failed)[0]).toMatchObject({ code: expect.stringMatching(/ECONNRESET|EPIPE/), syscall: 'write' });
  expect(writeDirectly(near, byte, 1)).toBe(0);
});

test('the send that follows a failed write names its cause', async () => {
  const { near, far } = await sockets();
  const connection = new TcpConnection(near, { noDelay: true, keepAliveMs: 0 });
  const byte = Uint8Array.of(1);
  far.resetAndDestroy();
  while (!near.destroyed) connection.sendAtOnce(byte, 1);
  expect(await connection.send(byte)).toMatchObject({
    status: 'SEND_ERROR',
    cause: expect.stringMatching(/ECONNRESET|EPIPE/),
  });
});

test('a connection writes nothing at once while its stream still holds bytes', async () => {
  const { near } = await sockets();
  const connection = new TcpConnection(near, { noDelay: true, keepAliveMs: 0 });
  const byte = Uint8Array.of(1);
  expect(connection.sendAtOnce(byte, 1)).toBe(1);
  near.cork();
  near.write(byte);
  expect(connection.sendAtOnce(byte, 1)).toBe(0);
});
