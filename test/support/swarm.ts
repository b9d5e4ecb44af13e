import { launch } from './cli.js';
import { folderWith } from './files.js';
import { word } from './ground.js';
import { dial, freePort, fromHex } from './network.js';
import { until } from './wait.js';

export const swarmHeader = (source, destination) => Buffer.from(`4944${word(source)}4944${word(destination)}`, 'hex');

/** A member of a mesh, written without the code under test, that has dialled and heard the listener's id. */
export async function meshPeer(port, id) {
  const socket = await dial(port);
  const peer = { socket, packets: [], onPacket: (packet) => peer.packets.push(packet) };
  let unread = Buffer.alloc(0);
  socket.removeAllListeners('data').on('data', (data) => {
    unread = Buffer.concat([unread, data]);
    if (peer.heard === undefined && unread.length >= 4) {
      peer.heard = unread.readUInt32BE();
      unread = unread.subarray(4);
    }
    for (
      let end;
      unread.length >= 4 && unread.length >= (end = 4 + unread.readUInt32BE());
      unread = unread.subarray(end)
    )
      peer.onPacket(unread.subarray(4, end));
  });
  socket.write(fromHex(word(id)));
  await until(() => peer.heard !== undefined);
  peer.bytesOf = (to, data, from = id) =>
    Buffer.concat([fromHex(word(12 + data.length)), swarmHeader(from, to), Buffer.from(data)]);
  peer.send = (...packet) => socket.write(peer.bytesOf(...packet));
  return peer;
}

/** A real server on loopback, which is killed when the test ends. */
export async function natsServer(settings = '', port) {
  port ??= await freePort();
  const cwd = folderWith({ 'nats.conf': `listen: 127.0.0.1:${port}\n${settings}` });
  const server = launch('nats-server', ['-c', 'nats.conf'], { cwd });
  await until(() => server.stderr.includes('Server is ready') || server.status !== undefined);
  if (server.status !== undefined) throw new Error(server.stderr);
  return Object.assign(server, {
    port,
    address: `127.0.0.1:${port}`,
    kill: () => {
      server.child.kill('SIGKILL');
      return server.ended;
    },
  });
}

export async function natsCluster(size) {
  const ports = [];
  while (ports.length < size) ports.push(await freePort());
  const routes = ports.map((port) => `"nats://127.0.0.1:${port}"`);
  const servers = [];
  for (const port of ports)
    servers.push(await natsServer(`cluster { name: c, listen: 127.0.0.1:${port}, routes: [${routes}] }`));
  return servers;
}
