import { on } from 'node:events';
import type { Socket as NetSocket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { startTls } from '../../os/ip/tcp-admission.js';
import { TcpConnection } from '../../os/ip/tcp-connection.js';
import { PEER_CLOSED, type Connection } from '../../os/sockets/socket.js';
import { ServerReader, notNats, type ServerInfo } from './server-reader.js';

export interface Greeted {
  readonly info: ServerInfo;
  readonly connection: Connection;
  readonly reader: ServerReader;
}

interface Expectations {
  /** The name that the server's certificate must have. */
  readonly serverName: string;
  readonly tls: ConnectionOptions | undefined;
  readonly maxMessageBytes: number;
}

async function readInfo(socket: NetSocket, reader: ServerReader): Promise<ServerInfo> {
  for await (const [chunk] of on(socket, 'data', { close: ['end', 'close'] })) {
    const said = [...reader.read(chunk as Buffer)];
    const [first] = said;
    if (!first) continue;
    socket.pause();
    // A server that is full says so straight after its greeting.
    const refusal = said.find((each) => each.kind === 'error');
    if (refusal) throw new Error(refusal.text);
    if (first.kind !== 'info') throw notNats();
    return first.info;
  }
  throw new Error(PEER_CLOSED.cause);
}

/** Reads a server's greeting, and then starts TLS if either end requires it. That the server offers it is not enough. */
export async function hearGreeting(
  raw: NetSocket,
  { serverName, tls, maxMessageBytes }: Expectations,
): Promise<Greeted> {
  const over = (socket: NetSocket): Connection => new TcpConnection(socket, { noDelay: true, keepAliveMs: 0 });
  const reader = new ServerReader(maxMessageBytes);
  const info = await readInfo(raw, reader);
  if (!info.proto) throw new Error('the server is older than NATS 1.2');
  if (!tls && !info.tls_required) return { info, connection: over(raw), reader };
  if (!info.tls_required && !info.tls_available) throw new Error('the server does not offer TLS');
  try {
    const secured = await startTls(raw, serverName, { ...tls, rejectUnauthorized: true });
    // A new reader, so that nothing which came in the clear can pass for part of what follows.
    return { info, connection: over(secured), reader: new ServerReader(maxMessageBytes) };
  } catch (error) {
    if (tls) throw error;
    throw new Error(`the server requires TLS, so set tls. ${(error as Error).message}`, { cause: error });
  }
}
