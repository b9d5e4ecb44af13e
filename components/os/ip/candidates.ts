import type { Socket as NetSocket } from 'node:net';
import { Patience } from '../sockets/patience.js';
import { failure } from '../sockets/socket.js';

const MAX_CANDIDATES = 64;

/** Connections that have yet to prove themselves. They are examined side by side, so none can keep another out. */
export class Candidates {
  /** Oldest first, each with the way to turn it away. */
  readonly #waiting = new Set<(cause?: string) => void>();

  /** Calls `accept` or `refuse`, unless it is cleared first. */
  add(
    raw: NetSocket,
    proof: Promise<NetSocket>,
    timeoutMs: number,
    accept: (socket: NetSocket) => void,
    refuse: (cause: string) => void,
  ): void {
    const leave = (): boolean => {
      patience.cancel();
      return this.#waiting.delete(dismiss);
    };
    const dismiss = (cause?: string): void => {
      raw.destroy();
      if (leave() && cause !== undefined) refuse(cause);
    };
    const patience = new Patience(timeoutMs, () =>
      dismiss(`it did not prove itself within ${timeoutMs} ms (connectTimeoutMs)`),
    );
    this.#waiting.add(dismiss);
    const [oldest] = this.#waiting;
    if (this.#waiting.size > MAX_CANDIDATES) oldest!(`${MAX_CANDIDATES} newer connections are waiting`);
    proof.then(
      (socket) => (leave() ? accept(socket) : socket.destroy()),
      (error: unknown) => dismiss(failure('FAILED_TO_CONNECT', error).cause),
    );
  }

  clear(): void {
    for (const dismiss of this.#waiting) dismiss();
  }
}
