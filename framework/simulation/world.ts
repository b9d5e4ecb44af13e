import type { Cancellable } from '../component/clock.js';
import type { Simulation } from '../component/simulation.js';
import type { Surroundings } from '../runtime/create-services.js';
import { seededRandom } from './seeded-random.js';
import { VirtualTime } from './virtual-time.js';

/** One simulation: its time, its chance, and what its nodes share. */
export class World implements Simulation {
  readonly clock = new VirtualTime();
  readonly random: () => number;
  readonly #shared = new Map<unknown, unknown>();
  #lives = 0;

  constructor(readonly seed: number) {
    this.random = seededRandom(seed, 'world');
  }

  shared<T>(Kind: new (simulation: Simulation) => T): T {
    if (!this.#shared.has(Kind)) this.#shared.set(Kind, new Kind(this));
    return this.#shared.get(Kind) as T;
  }

  /** For one life of a node. After `freeze`, none of its timers fires again. */
  surroundings(node: string): Omit<Surroundings, 'disk'> & { freeze(): void } {
    const { clock } = this;
    const life = this.#lives++;
    let alive = true;
    const after = (ms: number, callback: () => void): Cancellable => clock.after(ms, () => alive && callback());
    return {
      time: { now: () => clock.now(), time: () => clock.time(), after, defer: (callback) => after(0, callback) },
      lot: seededRandom(this.seed, `life ${life}`)(),
      random: seededRandom(this.seed, `${node} ${life}`),
      simulation: this,
      freeze: () => (alive = false),
    };
  }
}
