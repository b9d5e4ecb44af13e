import type { Clock } from '../../../framework/index.js';

/** A packet that the vehicle has not counted is taken to have left its queue after this long. */
const ASSUMED_MS = 3000;
const CHECK_MS = 10;

/**
 * Limits the file packets that can be in the vehicle's queue, by the count that its FileUplink sends as telemetry. F´
 * asserts when that queue overflows, and at any fixed pace a slow disk can make it do so.
 */
export class PacketWindow {
  readonly #clock: Pick<Clock, 'now' | 'sleep'>;
  readonly #size: number;
  /** When each packet left that has not been counted, oldest first. */
  readonly #sentAt: number[] = [];
  #count: number | undefined;
  /**
   * False while the first packet is on its way. That one goes alone, so that the count after it shows where counting
   * starts.
   */
  #hasProbed = false;

  /** A `size` of 0 sets no limit. */
  constructor(clock: Pick<Clock, 'now' | 'sleep'>, size: number) {
    this.#clock = clock;
    this.#size = size;
  }

  async untilRoom(signal: AbortSignal): Promise<void> {
    while (!this.#hasRoom() && !signal.aborted) await this.#clock.sleep(CHECK_MS, signal);
  }

  sent(): void {
    if (this.#size > 0) this.#sentAt.push(this.#clock.now());
  }

  counted(count: number): void {
    const isFirst = this.#count === undefined || count < this.#count;
    this.#release(isFirst ? 1 : count - this.#count!);
    this.#count = count;
  }

  /** The vehicle may have restarted. */
  reset(): void {
    this.#sentAt.length = 0;
    this.#count = undefined;
    this.#hasProbed = false;
  }

  #hasRoom(): boolean {
    while (this.#sentAt.length > 0 && this.#clock.now() - this.#sentAt[0]! >= ASSUMED_MS) this.#release(1);
    return this.#size === 0 || this.#sentAt.length < (this.#hasProbed ? this.#size : 1);
  }

  #release(packets: number): void {
    this.#sentAt.splice(0, packets);
    this.#hasProbed = true;
  }
}
