// One of the two processes of a measurement over tprime. Its arguments are its side, a port, the way, and `cold` or `warm`.

import { createDeployment, type TopologyDefinition } from 'tprime';
import { BufferManager, TcpClient, TcpServer } from 'tprime/components';
import { crowd, stirCrowd } from './crowd.js';
import { requireThat } from './measure.js';
import { Tally, serve, type OwnWay, type Sender } from './protocol.js';
import { BULK_BYTES, sink, source } from './traffic.js';

type Joint = Partial<Pick<TopologyDefinition, 'include' | 'instances' | 'links'>> & { readonly connections: string[] };

const [side, portText, way, warmth] = process.argv.slice(2) as [string, string, OwnWay, string];
const port = Number(portText);
/** Longer than any pause within a round, and over before the next begins. */
const POLL_MS = 2;

function throughHubs(): Joint {
  const config = { port, recvBufferSize: 64 * 1024 };
  return {
    include: ['sender', 'receiver'].map((node) => ({ file: 'tprime:hub/stream', prefix: node, node })),
    instances: {
      'sender.driver': { type: TcpClient, config, node: 'sender' },
      'receiver.driver': { type: TcpServer, config, node: 'receiver' },
    },
    connections: [
      'source.sample -> sender.hub.serialIn[0]',
      'receiver.hub.serialOut[0] -> sink.sample',
      'source.ping -> sender.hub.serialIn[1]',
      'receiver.hub.serialOut[1] -> sink.ping',
      'sink.pong -> receiver.hub.serialIn[0]',
      'sender.hub.serialOut[0] -> source.pong',
      'source.bulk -> sender.hub.bufferIn[0]',
      'receiver.hub.bufferOut[0] -> sink.bulk',
    ],
  };
}

function overLink(): Joint {
  const transport = way.startsWith('local') ? { local: {} } : { tcp: { port } };
  const polling = way.endsWith('polling') ? { busyPollMs: POLL_MS } : {};
  return {
    connections: [
      'source.sample -> sink.sample',
      'source.ping -> sink.ping',
      'source.bulk -> sink.bulk',
      'sink.pong -> source.pong',
    ],
    links: [{ between: ['receiver', 'sender'], ...transport, ...polling }],
  };
}

const tally = new Tally();
const joint = way === 'hub' ? throughHubs() : overLink();
let sender: Sender | undefined;
const topology: TopologyDefinition = {
  ...joint,
  // The name picks a local link's socket.
  name: `Peers${port}`,
  instances: {
    ...joint.instances,
    ...crowd.instances('sender'),
    ...crowd.instances('receiver'),
    pool: { type: BufferManager, config: { bins: [{ size: BULK_BYTES, count: 2 }] }, node: 'sender' },
    source: { type: source((made) => (sender = made)), node: 'sender' },
    sink: { type: sink(tally), node: 'receiver' },
  },
  connections: [
    ...joint.connections,
    ...crowd.connections('sender'),
    ...crowd.connections('receiver'),
    'source.get -> pool.bufferGetCallee',
  ],
};

const deployment = await createDeployment(topology, { node: side });
const joined = new Promise<void>((resolve) => {
  deployment.on('event', ({ name, text }) => {
    requireThat(!name.startsWith('tprime.'), text);
    if (name.endsWith(way === 'hub' ? '.Connected' : '.LinkUp')) resolve();
  });
});
await deployment.start();
if (side === 'sender') await joined;
if (warmth === 'warm') await stirCrowd();
serve(sender, tally);
