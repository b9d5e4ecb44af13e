// What a new TCP connection goes through before it counts: TLS, and then a greeting, where configured.

import { once } from 'node:events';
import { isIP, type Socket as NetSocket } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import { errorCode } from '../error-code.js';
import { loadTls, type TlsSettings } from './tls-options.js';

interface Admission {
  readonly tls?: TlsSettings;
  readonly greeting?: string;
}

const ignore = (): void => undefined;

/** OpenSSL's messages are a stack of internals, of which `reason` is the readable part. */
function tlsError(error: unknown): Error {
  const { reason, message } = error as { reason?: string; message: string };
  return new Error(`TLS failed: ${reason ?? (message || errorCode(error))}`);
}

function closed(socket: NetSocket): Promise<never> {
  return new Promise((_, reject) => {
    const fail = (): void => reject(new Error('the connection closed'));
    if (socket.destroyed) fail();
    else socket.once('close', () => setImmediate(fail));
  });
}

/** Starts TLS as the dialler, with a server whose certificate must have `name`. Destroying `raw` makes it reject. */
export async function startTls(raw: NetSocket, name: string, options: ConnectionOptions): Promise<NetSocket> {
  const { connect } = await import('node:tls');
  const servername = isIP(name) ? undefined : name;
  const socket = connect({ ...options, socket: raw, host: name, servername }).on('error', ignore);
  await Promise.race([once(socket, 'secureConnect'), closed(raw)]).catch((error: unknown) => {
    throw tlsError(error);
  });
  return socket;
}

/** The dialler's side. Destroying `raw` makes it reject. */
export async function introduce(
  raw: NetSocket,
  { tls, greeting, host }: Admission & { host: string },
): Promise<NetSocket> {
  const socket = tls ? await startTls(raw, tls.serverName ?? host, (await loadTls(tls)).client) : raw;
  if (greeting !== undefined) socket.write(greeting);
  return socket;
}

async function acceptTls(raw: NetSocket, settings: TlsSettings): Promise<NetSocket> {
  const { server } = await loadTls(settings);
  const { createServer } = await import('node:tls');
  const secured = new Promise<NetSocket>((resolve, reject) => {
    if (raw.destroyed) return;
    createServer(server, (socket) => resolve(socket.on('error', ignore)))
      .on('tlsClientError', (error, { authorizationError }) =>
        reject(tlsError((authorizationError as unknown) ? { message: String(authorizationError) } : error)),
      )
      .emit('connection', raw);
  });
  return Promise.race([secured, closed(raw)]);
}

async function readGreeting(socket: NetSocket, greeting: Buffer): Promise<void> {
  const gone = closed(socket);
  gone.catch(ignore);
  for (let rest = greeting; rest.length > 0;) {
    const piece = socket.read(Math.min(rest.length, socket.readableLength || 1)) as Buffer | null;
    if (piece === null) await Promise.race([once(socket, 'readable'), gone]);
    else if (piece.equals(rest.subarray(0, piece.length))) rest = rest.subarray(piece.length);
    else throw new Error('it did not send the greeting');
  }
}

/** The listener's side. Destroying `raw` makes it reject. */
export async function examine(raw: NetSocket, { tls, greeting }: Admission): Promise<NetSocket> {
  const socket = tls ? await acceptTls(raw, tls) : raw;
  if (greeting === undefined) return socket;
  const giveUp = (): void => void socket.destroy();
  socket.once('end', giveUp);
  await readGreeting(socket, Buffer.from(greeting));
  return socket.off('end', giveUp);
}
