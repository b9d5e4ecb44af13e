import type { UplinkContext } from './definition.js';

/** The most that either framing adds to a packet. */
const FRAMING_BYTES = 13;
/** A new connection brings the events that the vehicle kept meanwhile. They are over once none has come for this long. */
const BACKLOG_QUIET_MS = 200;
const MAX_BACKLOG_MS = 2000;

/** `loss` means that something from the vehicle has gone missing. */
export type LinkNews = 'up' | 'down' | 'loss';

/** The way to the vehicle: whether there is one, and how fast packets may take it. */
export class Link {
  isUp = false;
  /** Whether any packet has come since the link came up. */
  hasHeard = false;
  /** Until then, an event may be about what was sent over an earlier connection. */
  backlogEndsAt = 0;
  readonly #context: UplinkContext;
  readonly #listeners: ((news: LinkNews) => void)[] = [];
  #latestSend: Promise<unknown> = Promise.resolve();
  #nextSendAt = -Infinity;
  #changedAt = 0;

  constructor(context: UplinkContext) {
    this.#context = context;
  }

  on(listener: (news: LinkNews) => void): void {
    this.#listeners.push(listener);
  }

  tell(news: LinkNews): void {
    if (news !== 'loss') {
      if (this.isUp === (news === 'up')) return;
      this.isUp = news === 'up';
      this.hasHeard = false;
      this.#changedAt = this.#context.clock.now();
      this.backlogEndsAt = this.#changedAt + BACKLOG_QUIET_MS;
    }
    for (const listener of this.#listeners) listener(news);
  }

  /** Call it for each event about commands. While those keep coming, the vehicle may still be sending its backlog. */
  prolongBacklog(): void {
    const now = this.#context.clock.now();
    if (now >= this.backlogEndsAt) return;
    this.backlogEndsAt = Math.min(now + BACKLOG_QUIET_MS, this.#changedAt + MAX_BACKLOG_MS);
  }

  /**
   * Sends a packet in its turn, unless `signal` aborts first. It waits here and never in a framer, so that a packet
   * which was given up cannot leave later. `onSent` is called as it leaves.
   */
  send(packet: Uint8Array, signal: AbortSignal, onSent?: () => void): Promise<void> {
    const { config, out, clock } = this.#context;
    const sending = this.#latestSend.then(async () => {
      if (clock.now() < this.#nextSendAt) await clock.sleep(this.#nextSendAt - clock.now(), signal);
      if (!out.comOut.writable) await out.comOut.ready(signal);
      if (signal.aborted) return;
      const frameBytes = packet.length + FRAMING_BYTES;
      const onTheLineMs = config.bytesPerSecond > 0 ? (1000 * frameBytes) / config.bytesPerSecond : 0;
      this.#nextSendAt = clock.now() + Math.max(config.gapMs, onTheLineMs);
      out.comOut({ data: packet, context: 0 });
      onSent?.();
    });
    this.#latestSend = sending.catch(() => undefined);
    return sending;
  }
}
