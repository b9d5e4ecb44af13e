import type { Simulation } from '../../../framework/index.js';
import type { Medium } from './medium.js';

/** How much of a write one fault strikes. */
const TCP_FAULT_BYTES = 128 * 1024;
const SERIAL_FAULT_BYTES = 4096;

/** What a stream's far end is given: bytes, or its end. */
export type Arrival = Uint8Array | 'closed' | 'reset';

/** One direction of a stream. It keeps the order of what it carries. */
export class Wire {
  #freeAt = 0;
  #arrivesAt = 0;
  readonly #stalled: Arrival[] = [];

  /** In a partition, a `patient` wire keeps its bytes for later, as TCP does. A serial line loses them. */
  constructor(
    private readonly simulation: Simulation,
    private readonly medium: Medium,
    private readonly line: { readonly patient: boolean; readonly bytesPerSecond?: number },
    private readonly deliver: (arrival: Arrival) => void,
  ) {}

  /** Returns how long until it has all left, and how many bytes will arrive. */
  send(data: Uint8Array): { ms: number; arriving: number } {
    const { medium, line } = this;
    const now = this.simulation.clock.now();
    // Each piece takes about 10 ms, so that on a slow line a frame trickles in as it would.
    const step = Math.max(1, Math.floor(10 / medium.sendingMs(1, line.bytesPerSecond)));
    const unit = line.patient ? TCP_FAULT_BYTES : SERIAL_FAULT_BYTES;
    let arriving = 0;
    this.#freeAt = Math.max(this.#freeAt, now);
    for (let from = 0; from < data.length; from += unit) {
      const written = data.subarray(from, from + unit);
      const copies = medium.partitioned && !line.patient ? [] : medium.carry(written);
      if (copies.length === 0) this.#freeAt += medium.sendingMs(written.length, line.bytesPerSecond);
      for (const copy of copies) {
        for (let at = 0; at < copy.length; at += step) {
          const piece = copy.subarray(at, at + step);
          this.#freeAt += medium.sendingMs(piece.length, line.bytesPerSecond);
          this.post(piece);
        }
        arriving += copy.length;
      }
    }
    return { ms: this.#freeAt - now, arriving };
  }

  post(arrival: Arrival): void {
    const { clock } = this.simulation;
    this.#arrivesAt = Math.max(this.#arrivesAt, Math.max(this.#freeAt, clock.now()) + this.medium.delayMs());
    this.#arrivesAt = Math.round(this.#arrivesAt * 1e6) / 1e6;
    clock.after(this.#arrivesAt - clock.now(), () => {
      if (this.#stalled.push(arrival) === 1) this.#flush();
    });
  }

  readonly #flush = (): void => {
    if (this.medium.partitioned && this.line.patient) return this.medium.whenHealed(this.#flush);
    for (const arrival of this.#stalled.splice(0)) this.deliver(arrival);
  };
}
