// A stream makes a request object for every write, and for a small one that costs a tenth of a round trip.

import { writeSync } from 'node:fs';
import type { Socket as NetSocket } from 'node:net';
import { errorCode } from '../error-code.js';

/**
 * Gives a socket's descriptor as much of `data` as the system takes now, and returns how much. The stream must have
 * nothing left to write. Where Node hides the descriptor, as on Windows, it takes nothing.
 */
export function writeDirectly(socket: NetSocket, data: Uint8Array, size: number): number {
  const descriptor = (socket as { _handle?: { fd?: number } | null })._handle?.fd ?? -1;
  if (descriptor < 0) return 0;
  try {
    return writeSync(descriptor, data, 0, size);
  } catch (error) {
    if (errorCode(error) !== 'EAGAIN') socket.destroy(error as Error);
    return 0;
  }
}
