import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { networkInterfaces } from 'node:os';
import { crc32 } from 'node:zlib';
import { onTestFinished } from 'vitest';

export const hex = (bytes) => Buffer.from(bytes).toString('hex');
export const fromHex = (text) => new Uint8Array(Buffer.from(text, 'hex'));

let nextPort = 0;

/** A free port below the range that the system hands out, in a block that only this test worker uses. */
export async function freePort() {
  const port = 20_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 24) * 500 + ((process.pid + nextPort++) % 500);
  const server = createServer().listen(port, '127.0.0.1');
  const free = await once(server, 'listening').catch(() => false);
  await new Promise((resolve) => server.close(resolve));
  return free ? port : freePort();
}

/** The number before a run of `count` free ports. */
export async function freeRange(count) {
  const ports = [await freePort()];
  while (ports.length < count) {
    const next = await freePort();
    if (next !== ports.at(-1) + 1) ports.length = 0;
    ports.push(next);
  }
  return ports[0] - 1;
}

export function collecting(socket) {
  const chunks = [];
  socket.received = () => Buffer.concat(chunks);
  socket.on('data', (chunk) => chunks.push(chunk)).on('error', (error) => (socket.failure = error.code));
  return socket.setNoDelay?.(true) ?? socket;
}

/** A plain TCP server. Each of its `sockets` has `received()`. */
export async function listen(port = 0, onSocket = () => {}, host = '127.0.0.1') {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(collecting(socket));
    onSocket(socket);
  });
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  await once(server.listen(port, host), 'listening');
  return { server, sockets, port: server.address().port };
}

export async function dial(port, options = {}) {
  const socket = collecting(connect({ port, host: '127.0.0.1', ...options }));
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  return socket;
}

/** A plain UDP socket, with the `datagrams` that it has received. */
export async function udpPeer(port = 0, host = '127.0.0.1') {
  const socket = createSocket(host.includes(':') ? 'udp6' : 'udp4');
  const datagrams = [];
  socket.on('message', (data) => datagrams.push(data));
  await once(socket.bind(port, host), 'listening');
  let open = true;
  const close = () => {
    if (!open) return;
    open = false;
    socket.close();
  };
  onTestFinished(close);
  const send = (data, to) => new Promise((resolve) => socket.send(Buffer.from(data), to, host, resolve));
  return { socket, datagrams, send, close, port: socket.address().port };
}

export const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === '::1');

/** An F´ frame, built without the code under test. */
export function frame(payload) {
  const framed = Buffer.alloc(payload.length + 12);
  framed.writeUInt32BE(0xdeadbeef);
  framed.writeUInt32BE(payload.length, 4);
  framed.set(payload, 8);
  framed.writeUInt32BE(crc32(framed.subarray(0, -4)), framed.length - 4);
  return framed;
}
