import type { Clock } from '../../../framework/index.js';

/** Keeps the event loop from sleeping for a while after traffic, since waking it takes longer than a round trip's work. */
export class BusyPoll {
  #until = 0;
  #polling = false;

  constructor(
    private readonly clock: Pick<Clock, 'now' | 'defer'>,
    private readonly ms: number,
  ) {}

  renew(): void {
    this.#until = this.clock.now() + this.ms;
    if (!this.#polling) this.#poll();
  }

  readonly #poll = (): void => {
    this.#polling = this.clock.now() < this.#until;
    if (this.#polling) this.clock.defer(this.#poll);
  };
}
