import type { NatsConnection } from '@nats-io/transport-node';
import { isIP } from 'node:net';
import { formatAddress, type Address } from '../../os/ip/address.js';
import { TcpClientSocket } from '../../os/ip/tcp-client-socket.js';
import { loadOptional } from '../../os/optional-package.js';
import { SimulatedBus } from '../../os/simulated-network/bus.js';
import { CLOSED_HERE, failure, type SocketFailure, type SocketResult } from '../../os/sockets/socket.js';
import type { DriverContext } from '../shared/driver-parts.js';
import { securityOptions, serversOf, type BrokerSettings, type NatsClient } from './nats-options.js';

/** One connection to a broker. It never gets back what it publishes. */
export interface BrokerConnection {
  readonly server: string;
  readonly maxBytes: number;
  publish(subject: string, data: Uint8Array): void;
  /** Resolves once the broker has all that was published before. */
  flush(): Promise<unknown>;
  close(): void;
}

export interface Subscriber {
  readonly subjects: readonly string[];
  message(data: Uint8Array): void;
  /** The broker has refused something, such as a subject, and the connection goes on. */
  complaint(cause: string): void;
  closed(why: SocketFailure): void;
}

export const loadNatsClient = (): Promise<NatsClient> =>
  loadOptional('a NATS driver', '@nats-io/transport-node', () => import('@nats-io/transport-node'));

/** The client cannot be cancelled, and leaks its socket if a server accepts and says nothing. So it is tried first. */
async function probe(
  address: Address,
  { connectTimeoutMs }: BrokerSettings,
  cancelled: AbortSignal,
): Promise<SocketResult> {
  const socket = new TcpClientSocket();
  const cancel = (): void => socket.abort();
  socket.configure({ ...address, connectTimeoutMs, idleTimeoutMs: connectTimeoutMs });
  cancelled.addEventListener('abort', cancel);
  const opened = await socket.open();
  const result = opened.status === 'SUCCESS' ? await socket.recv() : opened;
  cancelled.removeEventListener('abort', cancel);
  void socket.close();
  return result;
}

async function attach(connection: NatsConnection, subscriber: Subscriber): Promise<BrokerConnection> {
  for (const subject of subscriber.subjects) {
    connection.subscribe(subject, {
      callback: (error, message) => (error ? subscriber.complaint(error.message) : subscriber.message(message.data)),
    });
  }
  const closed = connection.closed();
  const flush = async (): Promise<void> => {
    if (await Promise.race([connection.flush().then(() => false), closed.then(() => true)]))
      throw new Error('the connection to the broker ended');
  };
  await flush();
  let closing = false;
  void closed.then((error) => {
    if (!closing) subscriber.closed(failure('DISCONNECTED', error ?? 'the server closed the connection'));
  });
  void (async () => {
    for await (const status of connection.status())
      if (status.type === 'error') subscriber.complaint(status.error.message);
  })();
  return {
    server: connection.getServer(),
    maxBytes: connection.info?.max_payload ?? 0,
    publish: (subject, data) => connection.publish(subject, data),
    flush,
    close: () => {
      closing = true;
      void connection.close();
    },
  };
}

function joinSimulatedBroker(bus: SimulatedBus, subscriber: Subscriber): SocketResult<BrokerConnection> {
  for (const subject of subscriber.subjects) bus.subscribe(subject, (data) => subscriber.message(data));
  const publish = (subject: string, data: Uint8Array): void => bus.publish(subject, data);
  return {
    status: 'SUCCESS',
    server: 'the simulated broker',
    maxBytes: 2 ** 20,
    publish,
    flush: () => Promise.resolve(),
    close: () => bus.leave(),
  };
}

/** Tries each server once, from a random one on, so that a fleet spreads over them. */
export async function connectToBroker(
  context: DriverContext,
  settings: BrokerSettings,
  subscriber: Subscriber,
  cancelled: AbortSignal,
): Promise<SocketResult<BrokerConnection>> {
  const { simulation, name, random } = context;
  if (simulation) return joinSimulatedBroker(new SimulatedBus({ ...context, simulation }, 'nats'), subscriber);
  const client = await loadNatsClient();
  const servers = serversOf(settings);
  const causes = new Set<string>();
  servers.push(...servers.splice(0, Math.floor(random() * servers.length)));

  for (const server of servers) {
    if (cancelled.aborted) return CLOSED_HERE;
    try {
      const probed = await probe(server, settings, cancelled);
      if (probed.status !== 'SUCCESS') throw new Error(probed.cause);
      const security = securityOptions(client, settings);
      // The client checks a certificate against "localhost" unless it is told the address.
      if (security.tls && isIP(server.host)) Object.assign(security.tls, { host: server.host });
      // Reconnecting is left to the loop that every driver uses.
      const own = { name, reconnect: false, noEcho: true, ignoreClusterUpdates: true, resolve: false, maxPingOut: 2 };
      const connection = await client.connect({
        ...own,
        ...security,
        servers: formatAddress(server),
        timeout: settings.connectTimeoutMs,
        pingInterval: settings.pingMs,
      });
      return { status: 'SUCCESS', ...(await attach(connection, subscriber)) };
    } catch (error) {
      causes.add(failure('FAILED_TO_CONNECT', error).cause);
    }
  }
  return { status: 'FAILED_TO_CONNECT', cause: [...causes].sort().join('; ') };
}
