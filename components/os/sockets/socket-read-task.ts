import { setTimeout as delay } from 'node:timers/promises';
import type { Clock } from '../../../framework/index.js';
import { CLOSED_HERE, type Received, type Socket, type SocketFailure, type TakeAtOnce } from './socket.js';

/** One is reported for each change, so a failure that repeats is reported once. */
export type LinkState =
  { readonly state: 'connected' } | ({ readonly state: 'disconnected' | 'open-failed' } & SocketFailure);

interface Timing {
  readonly clock: Pick<Clock, 'now' | 'sleep'>;
  readonly random: () => number;
}

const SYSTEM_TIMING: Timing = {
  clock: {
    now: () => performance.now(),
    sleep: (ms, signal) => delay(ms, undefined, { signal }).catch(() => undefined),
  },
  random: Math.random,
};

export interface SocketReadTaskOptions<Chunk> {
  /** Reading pauses while a promise returned from either callback is pending. */
  readonly onData: (chunk: Chunk) => unknown;
  /** @internal */
  readonly atOnce?: TakeAtOnce;
  readonly onState?: (state: LinkState) => unknown;
  /** Default: true. */
  readonly reconnect?: boolean;
  /** The first wait between tries. It doubles while they fail. Default: 25. */
  readonly retryMinMs?: number;
  /** Default: 1000. */
  readonly retryMaxMs?: number;
  /** For a listener, whose peer sets the pace: accept the next client without waiting. */
  readonly passive?: boolean;
  /** A component passes its context. Default: the system's time and randomness. */
  readonly timing?: Timing;
}

export const DEFAULT_RETRY = { minMs: 25, maxMs: 1000 } as const;

/** The reconnect loop that every driver uses: open, read until it fails, wait, and again. */
export class SocketReadTask<Chunk extends Received = Received> {
  /** Can be changed while running. Without it the task ends at the first failure. */
  reconnect: boolean;
  readonly #socket: Socket<Chunk>;
  readonly #options: SocketReadTaskOptions<Chunk>;
  #stop = new AbortController();
  #running = false;
  #done: Promise<void> = Promise.resolve();

  constructor(socket: Socket<Chunk>, options: SocketReadTaskOptions<Chunk>) {
    this.#socket = socket;
    this.#options = options;
    this.reconnect = options.reconnect ?? true;
  }

  get running(): boolean {
    return this.#running;
  }

  start(): void {
    if (this.#running) throw new Error('The task is already running. Stop and join it first');
    this.#running = true;
    this.#stop = new AbortController();
    this.#done = this.#run(this.#stop.signal).finally(() => {
      this.#socket.abort();
      this.#running = false;
    });
  }

  /** Begins a graceful close. What arrives until it completes is still delivered. */
  stop(): void {
    this.#stop.abort();
    void this.#socket.close();
  }

  /** Resolves when the task has ended. Rejects if a callback threw, which also ends it. */
  join(): Promise<void> {
    return this.#done;
  }

  async #run(stopped: AbortSignal): Promise<void> {
    const { onState, passive, retryMaxMs = DEFAULT_RETRY.maxMs } = this.#options;
    const { clock, random } = this.#options.timing ?? SYSTEM_TIMING;
    const firstWait = Math.min(this.#options.retryMinMs ?? DEFAULT_RETRY.minMs, retryMaxMs);
    const isStopped = (): boolean => stopped.aborted;
    let wait = firstWait;
    let lastCause: string | undefined;

    while (!isStopped()) {
      const opened = this.#socket.isOpen ? undefined : await this.#socket.open();
      if (isStopped()) return;
      if (opened === undefined || opened.status === 'SUCCESS') {
        lastCause = undefined;
        const began = clock.now();
        await this.#serve(stopped, () => clock.sleep(retryMaxMs, stopped));
        // A peer that accepts and closes at once is as good as absent, so the wait keeps growing.
        if (passive || clock.now() - began >= retryMaxMs) wait = firstWait;
        if (passive && this.reconnect) continue;
      } else if (opened.cause !== lastCause) {
        lastCause = opened.cause;
        await onState?.({ ...opened, state: 'open-failed' });
      }
      if (!this.reconnect) return;
      // Jitter keeps a fleet that lost its server from returning in step.
      await clock.sleep(wait * (0.5 + random() / 2), stopped);
      wait = Math.min(wait * 2, retryMaxMs);
    }
  }

  async #serve(stopped: AbortSignal, pause: () => Promise<void>): Promise<void> {
    const { onData, onState, atOnce } = this.#options;
    await onState?.({ state: 'connected' });
    let received = await this.#socket.recv(atOnce);
    for (; received.status === 'SUCCESS'; received = await this.#socket.recv(atOnce)) await onData(received);
    if (received.status === 'NOT_CONFIGURED') {
      // This socket only sends, so there is nothing to do but keep it open.
      while (this.#socket.isOpen && !stopped.aborted) await pause();
      received = CLOSED_HERE;
    }
    if (!stopped.aborted) await onState?.({ ...received, state: 'disconnected' });
    await this.#socket.close();
  }
}
