import { z } from 'zod';
import { U32, defineComponent, event, string } from '../../../framework/index.js';
import { BROADCAST, readSwarmHeader, swarmId } from '../../common/swarm-header.js';
import { throttle } from '../../common/throttle.js';
import { driverCore } from '../shared/driver-core.js';
import { cause, driverSchema, driverSheet, peer as server } from '../shared/driver-parts.js';
import { deliverToRecv } from '../shared/message-inbox.js';
import { MessageOutbox } from '../shared/message-outbox.js';
import { loadCredentials } from './credentials.js';
import { CREDENTIALS_RULE, brokerKeys, hasOneKindOfCredentials, subject, subjectPattern } from './nats-options.js';
import { NatsSocket, type Routing } from './nats-socket.js';

const config = driverSchema({
  ...brokerKeys,
  publish: subject.optional(),
  subscribe: z.array(subjectPattern).max(64).default([]),
  swarm: z.object({ id: swarmId, subject: subject.default('swarm') }).optional(),
  recvBufferSize: z
    .int()
    .min(1)
    .max(2 ** 26)
    .default(2 ** 20),
  recvQueueDepth: z.int().min(1).max(65_536).default(1024),
  splitLarge: z.boolean().default(false),
})
  .refine(hasOneKindOfCredentials, CREDENTIALS_RULE)
  .refine(
    ({ publish, subscribe, swarm }) => (publish !== undefined || subscribe.length > 0) !== (swarm !== undefined),
    'needs either swarm, or publish, subscribe or both',
  )
  .refine(({ swarm, splitLarge }) => !(swarm && splitLarge), {
    path: ['splitLarge'],
    error: 'cannot be used with swarm, whose packets must arrive whole',
  });

function swarmRouting(swarm: { id: number; subject: string }, onDuplicate: () => void): Routing {
  const subjectOf = (id: number): string => `${swarm.subject}.${id === BROADCAST ? 'all' : id}`;
  return {
    subjects: [swarm.id, BROADCAST].map(subjectOf),
    subjectFor(packet) {
      const header = readSwarmHeader(packet);
      return header ? subjectOf(header.destination) : { status: 'INVALID_ADDRESS', cause: 'it has no swarm header' };
    },
    isForItself: (packet) => readSwarmHeader(packet)?.destination === swarm.id,
    inspect: (packet) => {
      if (readSwarmHeader(packet)?.source === swarm.id) onDuplicate();
    },
  };
}

export const Nats = defineComponent({
  ...driverSheet,
  name: 'Drv.Nats',
  description: 'Sends and receives messages through a NATS broker, on fixed subjects or as a member of a swarm.',
  config,
  events: {
    Connected: event('ACTIVITY_HI', 'Connected to {}', { server }),
    Disconnected: event('WARNING_LO', 'Disconnected from {}: {}', { server, cause }),
    ConnectFailed: event('WARNING_LO', 'Cannot connect to any server: {}', { cause }),
    ServerError: event('WARNING_HI', 'The server reports: {}', { cause }, { throttle }),
    DuplicateId: event('WARNING_HI', 'Another member has the id {} too', { id: U32 }, { throttle }),
    Subscribed: event('ACTIVITY_HI', 'The server now allows the subscription to {}', { subject: string(120) }),
  },
}).implement((context) => {
  const { config, log, simulation } = context;
  const { swarm, publish } = config;
  const routing = swarm
    ? swarmRouting(swarm, () => log.DuplicateId(swarm))
    : {
        subjects: config.subscribe,
        subjectFor: () => publish ?? ({ status: 'NOT_CONFIGURED', cause: 'it has no subject to publish on' } as const),
      };
  const socket = new NatsSocket(context, config, routing, {
    complaint: (cause) => log.ServerError({ cause }),
    allowed: (subject) => log.Subscribed({ subject }),
  });

  const { handlers } = driverCore(context, {
    socket,
    outbox: new MessageOutbox(context, socket),
    deliver: ({ data }) => deliverToRecv(context, data),
    onState(change) {
      if (change.state === 'connected') log.Connected(socket);
      else if (change.state === 'disconnected') log.Disconnected({ server: socket.server, cause: change.cause });
      else log.ConnectFailed(change);
    },
  });

  return {
    ...handlers,
    async start() {
      // A missing package or secret stops the start, since no retry would mend it.
      if (!simulation) await loadCredentials(config);
      handlers.start();
    },
  };
});
