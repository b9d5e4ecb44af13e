import { LIMITS } from '../../../config/limits.js';
import type { Draft } from '../draft.js';
import { formatPosition, type Faults } from '../fault.js';
import type { LinkTransport } from '../host.js';
import type { Field } from '../input/field.js';
import { validate } from '../input/validate.js';
import { SCHEMA } from '../schema.js';
import { groupBy, portName, type OpenConnection } from './parts.js';

export interface Link {
  /** The listener first. */
  readonly between: readonly [string, string];
  /** Absent only where a fault was reported. */
  readonly transport?: LinkTransport;
  readonly settings?: unknown;
  readonly field: Field;
}

export function resolveLinks(
  draft: Draft,
  transports: Readonly<Record<string, LinkTransport>>,
  faults: Faults,
): Link[] {
  const kinds = Object.keys(transports);
  const schema = SCHEMA.link(kinds);
  const claims = new Map<string, Field>();
  const claim = (what: string, field: Field): void => {
    const earlier = claims.get(what);
    if (earlier) faults.add(field.position(), `${what} is already declared at ${formatPosition(earlier.position())}.`);
    else claims.set(what, field);
  };

  const links: Link[] = [];
  const nodes = new Set<string>();
  for (const { field } of draft.links) {
    const between = validate(schema, field, 'link', faults, {}).success ? readEnds(field, faults) : undefined;
    if (!between) {
      draft.incomplete = true;
      continue;
    }
    requireRoomForNode(nodes.add(between[0]).add(between[1]), field, faults);
    claim(`A link between ${between.toSorted().join(' and ')}`, field.child('between'));

    const chosen = kinds.filter((kind) => field.child(kind).value !== undefined);
    const [kind] = chosen;
    if (kind === undefined || chosen.length > 1) {
      faults.add(field.position(), `A link needs exactly one of these keys: ${kinds.join(', ')}.`);
      links.push({ between, field });
      continue;
    }
    const transport = transports[kind]!;
    const settings = validate(transport.settings, field.child(kind), `link.${kind}`, faults, {});
    if (settings.success) claim(`A link that listens on ${transport.address(settings.data)}`, field.child(kind));
    links.push({ between, field, transport, settings: settings.data });
  }
  return links;
}

export function requireRoomForNode(nodes: ReadonlySet<string>, latest: Field, faults: Faults): void {
  if (nodes.size <= LIMITS.nodes) return;
  faults.add(latest.position(), `There are more than ${LIMITS.nodes} nodes, which is the limit.`);
  throw faults.toError();
}

function readEnds(link: Field, faults: Faults): [string, string] | undefined {
  const field = link.child('between');
  if (!validate(SCHEMA.between, field, 'link.between', faults, []).success) return undefined;
  const [first, second] = field.items().map((end) => validate(SCHEMA.node, end, 'link.between', faults, null).data);
  if (first === undefined || second === undefined) return undefined;
  if (first !== second) return [first, second];
  faults.add(field.position(), `A link cannot join the node ${first} to itself.`);
  return undefined;
}

/** The shortest chains of links between nodes. */
export class Routes {
  readonly #neighbours: Map<string, (readonly [string, string])[]>;
  readonly #towards = new Map<string, Map<string, string>>();

  constructor(links: readonly Link[]) {
    const hops = links.flatMap(({ between: [a, b] }) => [[a, b] as const, [b, a] as const]);
    this.#neighbours = groupBy(hops, ([from]) => from);
  }

  /** The linked node that `node` looks like, if no link names it. */
  likelyMeant(node: string, other: string, faults: Faults): string | undefined {
    return this.#neighbours.has(node)
      ? undefined
      : faults.closest(
          node,
          [...this.#neighbours.keys()].filter((name) => name !== other),
        );
  }

  /** The node after `from` on the way to `to`, if any way leads there. */
  next(from: string, to: string): string | undefined {
    let steps = this.#towards.get(to);
    if (!steps) {
      this.#towards.set(to, (steps = new Map([[to, to]])));
      // Iterating a Map visits what is added meanwhile, which makes this a breadth-first search.
      for (const node of steps.keys()) {
        for (const [, neighbour] of this.#neighbours.get(node) ?? []) {
          if (!steps.has(neighbour)) steps.set(neighbour, node);
        }
      }
    }
    return steps.get(from);
  }
}

export function checkCrossings(
  connections: readonly OpenConnection[],
  routes: Routes,
  draft: Draft,
  faults: Faults,
): void {
  const unlinked = new Set<string>();
  for (const connection of connections) {
    const { from, to, field } = connection;
    const [here, there] = [from.instance.node, to.instance.node];
    if (here === there) continue;
    const name = `${portName(from)} -> ${portName(to)}`;
    const pair = [here, there].sort().join(' ');
    if (from.port.port.returns) {
      faults.add(
        field.position(),
        `${name}: ${from.port.port.name} returns a value, so it cannot cross from the node ${here} to ${there}. ` +
          'Put both on one node, or answer through a second port.',
      );
    } else if (routes.next(here, there) === undefined && !unlinked.has(pair) && !draft.incomplete) {
      unlinked.add(pair);
      reportUnlinked(connection, routes, faults);
    }
  }
}

function reportUnlinked({ from, to, field }: OpenConnection, routes: Routes, faults: Faults): void {
  const [here, there] = [from.instance.node, to.instance.node];
  for (const [{ name, node, field: declared }, other] of [
    [from.instance, there],
    [to.instance, here],
  ] as const) {
    const meant = routes.likelyMeant(node, other, faults);
    if (meant === undefined || !declared) continue;
    faults.add(
      declared.child('node').position(),
      `${name}: no link names the node "${node}". Did you mean "${meant}"?`,
    );
    return;
  }
  faults.add(
    field.position(),
    `${portName(from)} -> ${portName(to)}: no link joins the nodes ${here} and ${there}. ` +
      `Add one to links: { between: [${there}, ${here}], tcp: { port: 50100 } }.`,
  );
}
