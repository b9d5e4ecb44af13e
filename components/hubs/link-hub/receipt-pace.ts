import type { Cancellable, Clock } from '../../../framework/index.js';
import type { LinkHubConfig } from './settings.js';

/** A status for each packet of a steady stream would cost both ends a tenth of their time. */
const INTERVAL_MS = 1;
/** Node can read a whole window in one turn. Acknowledging only at its end would have the two ends work in turns. */
const RECEIPTS_PER_WINDOW = 4;

/** Decides when to acknowledge calls that have brought no answer for the receipt to ride on. */
export class ReceiptPace {
  /** Of what has arrived since the last receipt. */
  #cost = 0;
  #packets = 0;
  #latestAt = -Infinity;
  #timer: Cancellable | undefined;

  constructor(
    private readonly config: LinkHubConfig,
    private readonly clock: Pick<Clock, 'now' | 'after'>,
    private readonly send: () => void,
  ) {}

  /** Whether so much has arrived that the sender could soon be waiting. */
  get isUrgent(): boolean {
    const { windowBytes, flightPackets } = this.config;
    return this.#cost >= windowBytes / RECEIPTS_PER_WINDOW || this.#packets >= flightPackets / RECEIPTS_PER_WINDOW;
  }

  /** Notes a packet, and what it takes of the sender's windows. */
  count(cost: number): void {
    this.#cost += cost;
    this.#packets++;
  }

  /** Has a receipt sent now, or after a millisecond if the last one was that recent. */
  request(): void {
    if (this.#timer) return;
    if (this.clock.now() - this.#latestAt >= INTERVAL_MS) this.#sendNow();
    else this.#timer = this.clock.after(INTERVAL_MS, () => this.#sendNow());
  }

  /** A receipt is leaving, for whatever reason. */
  restart(): void {
    this.#cost = 0;
    this.#packets = 0;
  }

  #sendNow(): void {
    this.#timer = undefined;
    this.#latestAt = this.clock.now();
    this.send();
  }
}
