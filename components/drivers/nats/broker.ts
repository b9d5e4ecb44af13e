// The NATS project's client is used only to sign challenges. Its connections cannot be cancelled while they open, paused
// while a receiver catches up, or closed while bytes are unsent, and they give a name's addresses 250 ms each.

import { connect, type Socket as NetSocket } from 'node:net';
import { formatAddress, type Address } from '../../os/ip/address.js';
import { connectWithin } from '../../os/ip/connect-within.js';
import { CLOSED_HERE, failure, noAnswer, silence, type SocketFailure } from '../../os/sockets/socket.js';
import type { DriverContext } from '../shared/driver-parts.js';
import type { BrokerConnection, Subscriber } from './broker-connection.js';
import { loadCredentials, type Credentials } from './credentials.js';
import { hearGreeting } from './greeting.js';
import { serversOf, type BrokerSettings } from './nats-options.js';
import { ServerConnection } from './server-connection.js';
import { joinSimulatedBroker } from './simulated-broker.js';

interface Client {
  readonly context: DriverContext;
  readonly settings: BrokerSettings;
  readonly credentials: Credentials;
  readonly subscriber: Subscriber;
}

/** Without `headers` in it, the server strips the headers from what it delivers. */
const INTRODUCTION = { protocol: 1, verbose: false, pedantic: false, echo: false, lang: 'tprime' };

function connectToServer(
  address: Address,
  { context, settings, credentials, subscriber }: Client,
  cancelled: AbortSignal,
): Promise<BrokerConnection | SocketFailure> {
  const { name, clock, config } = context;
  const { connectTimeoutMs, pingMs } = settings;
  const { tls, prove } = credentials;

  async function handshake(socket: NetSocket): Promise<BrokerConnection> {
    const serverName = settings.tls?.serverName ?? address.host;
    const greeted = await hearGreeting(socket, { serverName, tls, maxMessageBytes: config.recvBufferSize });
    const timing = { clock, pingMs, retryMs: config.retryMaxMs };
    const connection = new ServerConnection(formatAddress(address), greeted, subscriber, timing);
    const proof = prove(greeted.info.nonce);
    const joined = await connection.join({ ...INTRODUCTION, name, tls_required: tls !== undefined, ...proof });
    if (joined.status !== 'SUCCESS') throw new Error(joined.cause);
    return connection;
  }

  return connectWithin({ ...address, connectTimeoutMs }, cancelled, {
    create: connect,
    handshake,
    unfinished: ({ bytesRead }) => (bytesRead === 0 ? silence(connectTimeoutMs) : noAnswer(connectTimeoutMs)),
  });
}

/** Tries each server once, from a random one on, so that a fleet spreads over them. */
export async function connectToBroker(
  context: DriverContext,
  settings: BrokerSettings,
  subscriber: Subscriber,
  cancelled: AbortSignal,
): Promise<BrokerConnection | SocketFailure> {
  const { simulation, random } = context;
  if (simulation) return joinSimulatedBroker({ ...context, simulation }, subscriber);
  let credentials: Credentials;
  try {
    // Read for each round, so that secrets can be replaced while the node runs.
    credentials = await loadCredentials(settings);
  } catch (error) {
    return failure('FAILED_TO_CONNECT', error);
  }
  const servers = serversOf(settings);
  const first = Math.floor(random() * servers.length);
  const causes = new Set<string>();

  for (const server of [...servers.slice(first), ...servers.slice(0, first)]) {
    if (cancelled.aborted) return CLOSED_HERE;
    const result = await connectToServer(server, { context, settings, credentials, subscriber }, cancelled);
    if (!('status' in result)) return result;
    causes.add(result.cause);
  }
  return { status: 'FAILED_TO_CONNECT', cause: [...causes].sort().join('; ') };
}
