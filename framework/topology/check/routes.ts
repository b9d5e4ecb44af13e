import { portsOf } from '../../component/port-table.js';
import { groupBy } from '../../containers/group-by.js';
import type { Faults } from '../fault.js';
import { validate } from '../input/validate.js';
import { SCHEMA } from '../schema.js';
import { findInstance, parseEndpoint } from './connections.js';
import type { Link } from './links.js';
import { portName, type Checking, type OpenConnection } from './parts.js';

interface Hop {
  readonly link: Link;
  readonly from: string;
  readonly to: string;
}

/** Adds the hop to take from each further node that `hops` lead from. */
function search(steps: Map<string, Hop | undefined>, hops: ReadonlyMap<string, readonly Hop[]>): void {
  // Iterating a Map visits what is added meanwhile, which makes this a breadth-first search.
  for (const node of steps.keys()) {
    for (const hop of hops.get(node) ?? []) if (!steps.has(hop.from)) steps.set(hop.from, hop);
  }
}

/** The shortest chains of links between nodes. */
export class Routes {
  /** By the node that they lead to, over the links that carry everything. */
  readonly #hops: Map<string, Hop[]>;
  readonly #hopsOverAnyLink: Map<string, Hop[]>;
  /** For each destination, the hop to take from each node. */
  readonly #towards = new Map<string, Map<string, Hop | undefined>>();
  /** The links that carry only the outputs that they list, by output and far node. */
  readonly #dedicated = new Map<string, Link>();

  constructor(links: readonly Link[], checking: Checking) {
    const hops = links.flatMap((link) =>
      [0, 1].map((side) => ({ link, from: link.between[side]!, to: link.between[1 - side]! })),
    );
    const general = hops.filter(({ link }) => !link.field.child('for').given);
    this.#hops = groupBy(general, ({ to }) => to);
    this.#hopsOverAnyLink = groupBy(hops, ({ to }) => to);
    for (const link of links) if (link.field.child('for').given) this.#dedicate(link, checking);
  }

  #dedicate(link: Link, checking: Checking): void {
    const { faults } = checking;
    validate(SCHEMA.list, link.field.child('for'), 'link.for', faults);
    for (const field of link.field.child('for').items()) {
      const text = validate(SCHEMA.text, field, 'link.for', faults, null).data;
      const written = parseEndpoint(text ?? '');
      const refuse = (message: string): void => faults.add(field.position(), message);
      if (text !== undefined && (!written || written.index !== undefined))
        refuse(`Write instance.output, not "${text}".`);
      const instance = written && findInstance(checking, link.scope, written.instance, field);
      if (!instance) continue;
      const { outputs } = portsOf(instance.component);
      const side = link.between.indexOf(instance.node);
      if (!outputs.has(written.port))
        refuse(`${instance.name} has no output "${written.port}".${faults.hint(written.port, outputs)}`);
      else if (side < 0) refuse(`${instance.name} is on the node ${instance.node}, which this link does not join.`);
      else this.#dedicated.set(`${instance.name}.${written.port} ${link.between[1 - side]!}`, link);
    }
  }

  /** The linked node that `node` looks like, if no link names it. */
  likelyMeant(node: string, other: string, faults: Faults): string | undefined {
    const linked = [...this.#hops.keys()].filter((name) => name !== other);
    return this.#hops.has(node) ? undefined : faults.closest(node, linked);
  }

  /** Whether the two are one node, or links that carry everything lead from one to the other. */
  joins(node: string, other: string): boolean {
    return this.#stepsTowards(other).has(node);
  }

  /** The links that a connection between two nodes takes, in order, if any lead there. */
  of({ from, to }: OpenConnection): Link[] | undefined {
    const dedicated = this.#dedicated.get(`${portName(from)} ${to.instance.node}`);
    if (dedicated) return [dedicated];
    const steps = this.#stepsTowards(to.instance.node);
    const links: Link[] = [];
    for (let hop = steps.get(from.instance.node); hop; hop = steps.get(hop.to)) links.push(hop.link);
    return links.length > 0 ? links : undefined;
  }

  /** For each node that any links join to `subject`, the hop over which it hears news of that node. */
  newsOf(subject: string): Hop[] {
    const steps = new Map(this.#stepsTowards(subject));
    search(steps, this.#hopsOverAnyLink);
    return [...steps.values()].filter((hop) => hop !== undefined);
  }

  #stepsTowards(destination: string): ReadonlyMap<string, Hop | undefined> {
    const known = this.#towards.get(destination);
    if (known) return known;
    const steps = new Map<string, Hop | undefined>([[destination, undefined]]);
    search(steps, this.#hops);
    this.#towards.set(destination, steps);
    return steps;
  }
}
