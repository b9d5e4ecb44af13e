// One of the two processes of the cross-process measurements. Its arguments are its side and two ports.

import { createDeployment, type TopologyDefinition } from 'tprime';
import { BufferManager, TcpClient, TcpServer } from 'tprime/components';
import { crowd, stirCrowd } from './crowd.js';
import { requireThat } from './measure.js';
import { Tally, serve, type Sender } from './protocol.js';
import { BULK_BYTES, sink, source } from './traffic.js';

const [side = '', ...ports] = process.argv.slice(2);
const [hubPort, linkPort] = ports.map(Number) as [number, number];
const tally = new Tally();
const senders: Record<string, Sender> = {};
const driver = { port: hubPort, recvBufferSize: 64 * 1024 };
const pool = { type: BufferManager, config: { bins: [{ size: BULK_BYTES, count: 2 }] }, node: 'sender' };

const topology: TopologyDefinition = {
  name: 'Peers',
  include: ['sender', 'receiver'].map((node) => ({ file: 'tprime:hub/stream', prefix: node, node })),
  instances: {
    ...crowd.instances('sender'),
    ...crowd.instances('receiver'),
    pool,
    'sender.driver': { type: TcpClient, config: driver, node: 'sender' },
    'receiver.driver': { type: TcpServer, config: driver, node: 'receiver' },
    hubSource: { type: source((sender) => (senders.hub = sender)), node: 'sender' },
    linkSource: { type: source((sender) => (senders.link = sender)), node: 'sender' },
    hubSink: { type: sink(tally), node: 'receiver' },
    linkSink: { type: sink(tally), node: 'receiver' },
  },
  connections: [
    ...crowd.connections('sender'),
    ...crowd.connections('receiver'),
    'hubSource.get -> pool.bufferGetCallee',
    'linkSource.get -> pool.bufferGetCallee',
    'hubSource.sample -> sender.hub.serialIn[0]',
    'receiver.hub.serialOut[0] -> hubSink.sample',
    'hubSource.ping -> sender.hub.serialIn[1]',
    'receiver.hub.serialOut[1] -> hubSink.ping',
    'hubSink.pong -> receiver.hub.serialIn[0]',
    'sender.hub.serialOut[0] -> hubSource.pong',
    'hubSource.bulk -> sender.hub.bufferIn[0]',
    'receiver.hub.bufferOut[0] -> hubSink.bulk',
    ...['sample', 'ping', 'bulk'].map((port) => `linkSource.${port} -> linkSink.${port}`),
    'linkSink.pong -> linkSource.pong',
  ],
  links: [{ between: ['receiver', 'sender'], tcp: { port: linkPort } }],
};

const deployment = await createDeployment(topology, { node: side });
deployment.on('event', ({ name, text }) => requireThat(!name.startsWith('tprime.'), text));
await deployment.start();
await stirCrowd();
serve(senders, tally);
