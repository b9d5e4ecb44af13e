import { Duplex } from 'node:stream';
import { connect as connectToNats } from '@nats-io/transport-node';
import { FwBuffer, defineComponent } from 'tprime';
import {
  ByteStreamDriverModel,
  LinuxUartDriver,
  MultiTcpServer,
  Nats,
  TcpClient,
  TcpServer,
  Udp,
} from 'tprime/components';
import { driverConformance } from 'tprime/testing';
import { describe, expect, test } from 'vitest';
import { dial, freePort, listen, udpPeer } from '../../support/network.js';
import { devicePath, plug } from '../../support/pty.js';
import { meshPeer, natsServer, swarmHeader } from '../../support/swarm.js';
import { lacks } from '../../support/tools.js';
import { until } from '../../support/wait.js';

function conforms(driver) {
  for (const { name, run } of driverConformance(driver)) test(name, run);
}

describe('TcpClient', () =>
  conforms({
    type: TcpClient,
    async setup() {
      const port = await freePort();
      const connect = async () => {
        const { server, sockets } = await listen(port, () => server.close());
        return until(() => sockets[0]);
      };
      return { config: { port }, connect };
    },
  }));

describe('TcpServer', () =>
  conforms({
    type: TcpServer,
    async setup() {
      const port = await freePort();
      return { config: { port }, connect: () => dial(port) };
    },
  }));

describe('Udp', () =>
  conforms({
    type: Udp,
    messages: true,
    async setup() {
      const port = await freePort();
      const peer = await udpPeer();
      const write = (data, _, done) => void peer.send(data, port).then(() => done());
      const stream = new Duplex({ objectMode: true, read() {}, write });
      peer.socket.on('message', (data) => stream.push(data));
      return { config: { recv: { port }, send: { port: peer.port } }, connect: () => stream };
    },
  }));

describe.skipIf(lacks('socat'))('LinuxUartDriver', () =>
  conforms({
    type: LinuxUartDriver,
    setup() {
      const device = devicePath();
      return { config: { device }, connect: () => plug(device) };
    },
  }),
);

describe('MultiTcpServer', () =>
  conforms({
    type: MultiTcpServer,
    messages: true,
    header: swarmHeader(1, 2),
    async setup() {
      const port = await freePort();
      async function connect() {
        const peer = await meshPeer(port, 2);
        const stream = new Duplex({
          objectMode: true,
          read() {},
          write: (data, _, done) => done(void peer.send(1, data)),
        });
        peer.onPacket = (packet) => stream.push(packet.subarray(12));
        return stream;
      }
      return { config: { id: 1, port }, connect };
    },
  }));

describe.skipIf(lacks('nats-server'))('Nats', () =>
  conforms({
    type: Nats,
    messages: true,
    async setup() {
      const { address } = await natsServer();
      const client = await connectToNats({ servers: address, reconnect: false });
      const stream = new Duplex({
        objectMode: true,
        read() {},
        write: (data, _, done) => done(client.publish('down', data)),
      });
      client.subscribe('up', { callback: (_, { data }) => stream.push(Buffer.from(data)) });
      await client.flush();
      return {
        config: { servers: [address], publish: 'up', subscribe: ['down'] },
        connect: () => stream,
        dispose: () => client.close(),
      };
    },
  }),
);

test('a careless driver fails every case that concerns what it does wrong', async () => {
  let line;
  const careless = defineComponent({ name: 'Test.Careless', kind: 'passive', ...ByteStreamDriverModel }).implement(
    ({ out }) => {
      const write = (data, _, done) => done(out.recv({ buffer: new FwBuffer(data), status: 'RECV_OK' }));
      const stream = new Duplex({ read() {}, write });
      line = () => {
        out.ready();
        return stream;
      };
      // It keeps the caller's memory, takes no buffers from the pool, and never says no.
      const send = ({ buffer: { data } }) => {
        if (!stream.isPaused()) setImmediate(() => stream.push(data));
        return 'SEND_OK';
      };
      return { inputs: { send, recvReturnIn() {} } };
    },
  );
  const cases = driverConformance({
    type: careless,
    timeoutMs: 200,
    setup: () => ({ config: {}, connect: () => line() }),
  });
  const passed = [];
  for (const { name, run } of cases)
    await run().then(
      () => passed.push(name.split(' ')[0]),
      () => {},
    );
  expect(passed).toEqual(['DRV-6']);
});
