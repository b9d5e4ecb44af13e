// Node's own choice among a name's addresses gives up each but the last after 250 ms, which a slow path never meets.

import type { LookupAddress } from 'node:dns';
import { isIP, type Socket as NetSocket, type TcpNetConnectOpts } from 'node:net';
import type { Address } from './address.js';

export interface DialOptions extends Address {
  readonly localHost?: string;
  readonly localPort?: number;
  readonly connectTimeoutMs: number;
}

/** How long an address is tried alone before the next joins it, as in RFC 8305. */
const HEAD_START_MS = 250;

/** The addresses of a host, with the two families taking turns. */
async function addressesOf({ host, localHost }: DialOptions): Promise<string[]> {
  if (isIP(host) !== 0) return [host];
  const family = localHost === undefined ? 0 : isIP(localHost);
  // Loaded here, since most hosts are given as addresses.
  const dns = process.getBuiltinModule('node:dns');
  const found = await new Promise<LookupAddress[]>((resolve, reject) => {
    const hints = family === 0 ? dns.ADDRCONFIG : 0;
    dns.lookup(host, { all: true, family, hints }, (error, all) => (error ? reject(error) : resolve(all)));
  });
  const preferred = found.filter((entry) => entry.family === found[0]!.family);
  const others = found.filter((entry) => entry.family !== found[0]!.family);
  const inTurn = found.flatMap((_, i) => [preferred[i], others[i]]);
  return [...new Set(inTurn.flatMap((entry) => entry?.address ?? []))];
}

/** Retrying a closed port on this machine can pick that same port as its source, and reach itself. */
function hasReachedItself(socket: NetSocket): boolean {
  return socket.localPort === socket.remotePort && socket.localAddress === socket.remoteAddress;
}

/**
 * Gives the first connection that any address of the host accepts. No try is given up until `over` aborts, which also
 * makes this reject. If all fail, the error is the first address's.
 */
export function dial(
  options: DialOptions,
  connect: (target: TcpNetConnectOpts) => NetSocket,
  over: AbortSignal,
): Promise<NetSocket> {
  return new Promise((resolve, reject) => {
    const { port, localHost: localAddress, localPort } = options;
    const trying = new Set<NetSocket>();
    const errors: Error[] = [];
    let addresses: string[] = [];
    let tried = 0;
    let timer: NodeJS.Timeout | undefined;

    function stopTrying(): void {
      clearTimeout(timer);
      over.removeEventListener('abort', cancel);
      for (const socket of trying) socket.destroy();
      trying.clear();
    }

    function fail(error: Error): void {
      stopTrying();
      reject(error);
    }

    function cancel(): void {
      fail(new Error('the try was given up'));
    }

    function tryNext(): void {
      clearTimeout(timer);
      const index = tried;
      const host = addresses[index];
      if (host === undefined) return trying.size === 0 ? fail(errors[0]!) : undefined;
      tried++;
      const socket = connect({ host, port, localAddress, localPort, allowHalfOpen: true });
      const failed = (error: Error): void => {
        if (!trying.delete(socket)) return;
        errors[index] = error;
        tryNext();
      };
      trying.add(socket);
      socket.on('error', failed).once('connect', () => {
        if (hasReachedItself(socket)) {
          socket.resetAndDestroy();
          return failed(Object.assign(new Error(), { code: 'ECONNREFUSED' }));
        }
        trying.delete(socket);
        stopTrying();
        resolve(socket);
      });
      if (tried < addresses.length)
        timer = setTimeout(tryNext, Math.min(HEAD_START_MS, options.connectTimeoutMs / addresses.length));
    }

    if (over.aborted) return cancel();
    over.addEventListener('abort', cancel);
    addressesOf(options)
      .then((found) => {
        addresses = found;
        if (!over.aborted) tryNext();
      })
      .catch(fail);
  });
}
