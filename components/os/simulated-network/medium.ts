import type { Simulation } from '../../../framework/index.js';
import type { LinkConditions } from './conditions.js';

const USUAL = { latencyMs: 0.1, jitterMs: 0.1 };

/** What lies between two nodes. */
export class Medium {
  conditions: LinkConditions = {};
  #partitioned = false;
  #onHeal: (() => void)[] = [];

  constructor(private readonly simulation: Simulation) {}

  get partitioned(): boolean {
    return this.#partitioned;
  }

  set partitioned(partitioned: boolean) {
    this.#partitioned = partitioned;
    if (!partitioned) for (const resume of this.#onHeal.splice(0)) this.simulation.clock.after(0, resume);
  }

  whenHealed(resume: () => void): void {
    this.#onHeal.push(resume);
  }

  delayMs(): number {
    const { latencyMs = USUAL.latencyMs, jitterMs = USUAL.jitterMs } = this.conditions;
    return latencyMs + jitterMs * this.simulation.random();
  }

  /** How long the bytes take to leave. `ownRate` is the device's, if it has one. */
  sendingMs(bytes: number, ownRate = Infinity): number {
    return (1000 * bytes) / (this.conditions.bytesPerSecond ?? ownRate);
  }

  /** The copies of one piece that arrive: none, one or two. */
  carry(piece: Uint8Array): Uint8Array[] {
    const { random } = this.simulation;
    const happens = (chance = 0): boolean => chance > 0 && random() < chance;
    if (happens(this.conditions.loss)) return [];
    const copy = new Uint8Array(piece);
    if (happens(this.conditions.corruption) && copy.length > 0)
      copy[Math.floor(random() * copy.length)]! ^= 1 << (random() * 8);
    return happens(this.conditions.duplication) ? [copy, copy.slice()] : [copy];
  }
}
