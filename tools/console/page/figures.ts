// The live figures of the topology, in the forms that its graph and its tables show.

import type { ConnectionInfo, Description, Load, NodeState, Update } from '../protocol.js';
import { compact } from './dom.js';

export const perSecond = (rate: number): string => `${compact.format(rate)}/s`;

export class Figures {
  readonly #rates: ReadonlyMap<string, number>;
  readonly #loads: ReadonlyMap<string, Load>;
  readonly #nodes: ReadonlyMap<string, NodeState>;
  readonly #reached = new Map<string, Set<string>>();

  constructor(
    private readonly description: Description,
    private readonly update: Update,
  ) {
    this.#rates = new Map(update.rates);
    this.#loads = new Map(update.loads);
    this.#nodes = new Map(update.nodes);
  }

  rateOf(connections: readonly ConnectionInfo[]): number {
    return connections.reduce((sum, { output }) => sum + (this.#rates.get(output) ?? 0), 0);
  }

  /** Nothing is known of an instance whose node is not running. */
  loadOf(instance: number): Load | undefined {
    return this.#loads.get(this.description.instances[instance]!.name);
  }

  /** The state of a fold that is a node or a link. */
  stateOf(fold: number): string | undefined {
    const { kind, label, link } = this.description.folds[fold]!;
    if (link !== undefined) return this.update.links[link];
    return kind === 'node' ? this.#nodes.get(label) : undefined;
  }

  /** Whether a link on its way is down. */
  isCut({ from, to }: ConnectionInfo): boolean {
    const { instances } = this.description;
    return !this.#reachedFrom(instances[from]!.node).has(instances[to]!.node);
  }

  #reachedFrom(start: string): Set<string> {
    const known = this.#reached.get(start);
    if (known) return known;
    const reached = new Set([start]);
    for (const node of reached)
      for (const [index, { between }] of this.description.links.entries())
        if (this.update.links[index] !== 'down' && between.includes(node)) between.forEach((end) => reached.add(end));
    this.#reached.set(start, reached);
    return reached;
  }
}
