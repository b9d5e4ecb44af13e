import type { Clock } from './clock.js';

/** The world around the nodes of a simulation. A component that would touch the machine uses this instead. */
export interface Simulation {
  /** Its timers outlive any node. */
  readonly clock: Pick<Clock, 'now' | 'after'>;
  readonly random: () => number;
  /** This simulation's one object of a class, such as its network or its disk. */
  shared<T>(Kind: new (simulation: Simulation) => T): T;
}
