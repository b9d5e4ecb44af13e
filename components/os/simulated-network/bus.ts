import { SimulatedNetwork } from './network.js';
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
    this.#releases.push(
      this.#network.space<Receiver>(this.transport).bind(this.context, { host: topic, port: 1 }, receiver, true)!
        .release,
    );
  }

  publish(topic: string, data: Uint8Array): void {
    const { context } = this;
    const { clock } = context.simulation;
    const subscribers = (): ReturnType<ReturnType<SimulatedNetwork['space']>['reach']> =>
      this.#network.space(this.transport).reach(context, { host: topic, port: 1 });
    for (const subscriber of subscribers()) {
      const { name, node } = subscriber.station;
      const medium = this.#network.between(context.node, node);
      for (const copy of name === context.name || medium.partitioned ? [] : medium.carry(data)) {
        const earliest = (this.#lastArrival.get(name) ?? 0) + medium.sendingMs(data.length);
        const arrival = Math.max(earliest, clock.now() + medium.delayMs());
        this.#lastArrival.set(name, arrival);
        clock.after(arrival - clock.now(), () => {
          if (subscribers().includes(subscriber)) (subscriber.receiver as Receiver)(copy);
        });
      }
    }
  }

  leave(): void {
    for (const release of this.#releases.splice(0)) release();
  }
}
