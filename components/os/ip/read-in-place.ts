// Node allocates memory for every read, and at full rate collecting that costs more than all the rest.

import { Socket as NetSocket, type OnReadOpts } from 'node:net';
import type { TakeAtOnce } from '../sockets/socket.js';

/**
 * The block that all sockets read into. One is enough, since each read is dealt with before the next begins. It is half
 * of a driver's usual `sendBufferSize`, so that an echo of one read never has to wait for room.
 */
const BLOCK = new ArrayBuffer(128 * 1024);
const takers = new WeakMap<NetSocket, TakeAtOnce>();

/** Lends each read to `take`. What that leaves is copied into the socket's stream, as if it had been read in the usual way. */
export function lendReads(socket: NetSocket, take: TakeAtOnce): void {
  takers.set(socket, take);
}

export function readingInPlace(create: (onread: OnReadOpts) => NetSocket): NetSocket {
  const socket = create({
    buffer: new Uint8Array(BLOCK),
    callback(size) {
      const data = new Uint8Array(BLOCK, 0, size);
      const take = takers.get(socket);
      const rest = take && socket.readableLength === 0 ? take(data) : data;
      return rest === undefined || socket.push(Buffer.from(rest));
    },
  });
  return socket;
}

/** A server has no `onread` option, so the handle of a paused socket moves to one that has. If Node hides it, nothing changes. */
export function acceptedInPlace(accepted: NetSocket): NetSocket {
  const owner = accepted as { _handle?: { useUserBuffer?: unknown } | null };
  const handle = owner._handle;
  if (typeof handle?.useUserBuffer !== 'function') return accepted;
  owner._handle = null;
  accepted.destroy();
  return readingInPlace((onread) => {
    // Node takes these, although its typings list only the first.
    const options = { allowHalfOpen: true, handle, onread, pauseOnCreate: true };
    return new NetSocket(options);
  });
}
