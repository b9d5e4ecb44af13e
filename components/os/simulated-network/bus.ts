import { SimulatedNetwork, type Binding } from './network.js';
import type { SimulatedContext } from './streams.js';

type Receiver = (data: Uint8Array) => void;

/** A station on a simulated broker or bus, where whatever is published on a topic reaches its other subscribers. */
export class SimulatedBus {
  readonly #network: SimulatedNetwork;
  readonly #releases: (() => void)[] = [];
  readonly #lastArrival = new Map<string, number>();

  constructor(
    private readonly context: SimulatedContext,
    private readonly transport: string,
  ) {
    this.#network = context.simulation.shared(SimulatedNetwork);
  }

  subscribe(topic: string, receiver: Receiver): void {
    const space = this.#network.space<Receiver>(this.transport);
    const { release } = space.bind(this.context, { host: topic, port: 1 }, receiver, true)!;
    this.#releases.push(release);
  }

  publish(topic: string, data: Uint8Array): void {
    const { context } = this;
    const { clock } = context.simulation;
    for (const subscriber of this.#subscribersOf(topic)) {
      const { name, node } = subscriber.station;
      const medium = this.#network.between(context.node, node);
      if (name === context.name || medium.partitioned) continue;
      for (const copy of medium.carry(data)) {
        const earliest = (this.#lastArrival.get(name) ?? 0) + medium.sendingMs(data.length);
        const arrival = Math.max(earliest, clock.now() + medium.delayMs());
        this.#lastArrival.set(name, arrival);
        clock.after(arrival - clock.now(), () => {
          if (this.#subscribersOf(topic).includes(subscriber)) subscriber.receiver(copy);
        });
      }
    }
  }

  leave(): void {
    for (const release of this.#releases.splice(0)) release();
  }

  #subscribersOf(topic: string): Binding<Receiver>[] {
    return this.#network.space<Receiver>(this.transport).reach(this.context, { host: topic, port: 1 });
  }
}
