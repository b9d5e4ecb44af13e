import { MemoryDisk } from '../../components/os/disk/memory-disk.js';
import type { LinkConditions } from '../../components/os/simulated-network/conditions.js';
import { SimulatedNetwork } from '../../components/os/simulated-network/network.js';
import { World } from '../../framework/simulation/world.js';
import type { NodePlan, Topology } from '../../framework/topology/model.js';
import type { Feed } from './feed.js';
import { startLocalNode, type LocalOptions } from './local-node.js';
import type { NodeHandle } from './node-handle.js';

export const DEFAULT_SEED = 1;

/** Runs a topology's nodes in this process, in virtual time, on a simulated network and disk. */
export class Simulator {
  readonly world: World;
  readonly network: SimulatedNetwork;

  constructor({ links }: Topology, seed: number, conditions: LinkConditions = {}) {
    this.world = new World(seed);
    this.network = this.world.shared(SimulatedNetwork);
    this.network.usualConditions = conditions;
    for (const { drivers } of links) this.network.pair(...drivers);
  }

  start(plan: NodePlan, feed: Feed, options: Pick<LocalOptions, 'prepare'> = {}): NodeHandle {
    const surroundings = { ...this.world.surroundings(plan.name), disk: this.world.shared(MemoryDisk) };
    const isolate = (): void => {
      surroundings.freeze();
      this.network.kill(plan.name);
    };
    return startLocalNode(plan, feed, { ...options, surroundings, isolate });
  }

  /** Lets time pass until `work` settles, for at most `withinMs`. Rejects if it does not. */
  async settle<T>(work: Promise<T>, withinMs: number, what: string): Promise<T> {
    let settled = false;
    const note = (): boolean => (settled = true);
    work.then(note, note);
    if (await this.world.clock.run(withinMs, () => settled)) return work;
    throw new Error(`Waited ${withinMs} ms of virtual time for ${what}`);
  }
}
