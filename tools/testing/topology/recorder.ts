import { Faults } from '../../../framework/topology/fault.js';
import { Feed } from '../../launch/feed.js';
import { append, listFor, type Call, type Recorded } from '../history.js';
import { SentProducts, type SentProduct } from '../sent-products.js';
import type { Stage } from './stage.js';
import { Watcher } from './watcher.js';

/** Everything that a topology's nodes have reported, by name. */
export abstract class Recorder extends Watcher implements Recorded {
  /** @internal */
  protected readonly feed: Feed;
  protected readonly watched = new Map<string, Call[]>();
  readonly #products: SentProducts;
  /** By kind and name, the node that has it. */
  readonly #nodes: Record<'command' | 'event' | 'channel' | 'output', Map<string, string>>;

  /** @internal */
  constructor(stage: Stage, origin: string) {
    const { nodes, connections } = stage.topology;
    const feed = new Feed(nodes[0]!.directory);
    super({ feed, time: stage, origin });
    const { instances } = nodes[0]!.directory;
    const all = (group: 'commands' | 'events' | 'channels'): Map<string, string> =>
      new Map(
        instances.flatMap((instance) =>
          instance[group].map(({ name }) => [`${instance.name}.${name}`, instance.node] as const),
        ),
      );
    const sources = [...connections, ...nodes.flatMap((node) => node.connections)].map(({ from }) => from);
    const output = new Map(sources.map(({ instance, port }) => [`${instance.name}.${port.name}`, instance.node]));
    this.#nodes = { command: all('commands'), event: all('events'), channel: all('channels'), output };
    for (const { peer, node } of stage.topology.instances) {
      for (const { name } of peer?.events ?? []) this.#nodes.event.set(name, node);
      for (const { name } of peer?.channels ?? []) this.#nodes.channel.set(name, node);
    }

    this.feed = feed;
    this.#products = new SentProducts(stage.topology, feed);
    this.feed.on('call', ({ name, args, portNum }) => append(listFor(this.watched, name), { args, portNum }));
  }

  callsOf(output: string): Call[] {
    this.nodeOf('output', output);
    const calls = this.watched.get(output);
    if (calls) return calls;
    throw new Error(`${output} is not being watched. Call watch() first.`);
  }

  /** The data products that were sent of a container, written `instance.Container`. The list grows with each. */
  productsOf(container: string): SentProduct[] {
    return this.#products.of(container);
  }

  protected fullName(kind: 'event' | 'channel', name: string): string {
    this.nodeOf(kind, name);
    return name;
  }

  protected nodeOf(kind: 'command' | 'event' | 'channel' | 'output', name: string): string {
    const node = this.#nodes[kind].get(name);
    if (node !== undefined) return node;
    throw new Error(
      `There is no ${kind === 'output' ? 'connected output' : kind} "${name}".${new Faults().hint(name, this.#nodes[kind])}`,
    );
  }
}
