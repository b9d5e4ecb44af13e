// What passes over a control socket. A connection carries one question and its answer, each a line of JSON.

import type { Socket } from 'node:net';
import type { Looking } from '../view.js';

export const CONTROL_VERSION = 1;

export type Question =
  | { readonly ask: 'description' | 'commands' }
  | { readonly ask: 'update'; readonly looking: Looking }
  /** The answer to `command` is its status, while `submit` does not wait for that. */
  | { readonly ask: 'submit' | 'command'; readonly command: unknown };

/** `status` is that of a Refusal. */
export type Answer = { readonly result: unknown } | { readonly error: string; readonly status?: number };

/** The first line that arrives. Rejects if the connection ends before that, or the line is too long. */
export function readLine(socket: Socket, maxBytes: number): Promise<string> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    function take(chunk: Buffer): void {
      const end = chunk.indexOf('\n');
      const part = end < 0 ? chunk : chunk.subarray(0, end);
      chunks.push(part);
      size += part.length;
      if (size <= maxBytes && end < 0) return;
      socket.off('data', take);
      if (size > maxBytes) reject(new Error(`a message can have at most ${maxBytes} bytes`));
      else resolve(Buffer.concat(chunks).toString());
    }
    socket.on('data', take);
    socket.on('error', reject);
    socket.on('close', () => reject(new Error('the connection was closed')));
  });
}
