import type { UplinkContext } from './definition.js';

/** The most that either framing adds to a packet. */
const FRAMING_BYTES = 13;

/** `loss` means that something from the vehicle has gone missing. */
export type LinkNews = 'up' | 'down' | 'loss';

/** The way to the vehicle: whether there is one, and how fast packets may take it. */
export class Link {
  isUp = false;
  /** Whether any packet has come since the link came up. */
  hasHeard = false;
  readonly #context: UplinkContext;
  readonly #listeners = new Set<(news: LinkNews) => void>();
  #latestSend: Promise<unknown> = Promise.resolve();
  #nextSendAt = -Infinity;

  constructor(context: UplinkContext) {
    this.#context = context;
  }

  /** Returns a function that removes the listener. */
  on(listener: (news: LinkNews) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  tell(news: LinkNews): void {
    if (news !== 'loss') {
      if (this.isUp === (news === 'up')) return;
      this.isUp = news === 'up';
      this.hasHeard = false;
    }
    for (const listener of [...this.#listeners]) listener(news);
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
      const onTheLineMs = config.bytesPerSecond && (1000 * (packet.length + FRAMING_BYTES)) / config.bytesPerSecond;
      this.#nextSendAt = clock.now() + Math.max(config.gapMs, onTheLineMs);
      out.comOut({ data: packet, context: 0 });
      onSent?.();
    });
    this.#latestSend = sending.catch(() => undefined);
    return sending;
  }
}
