import { LIMITS } from '../../../config/limits.js';
import type { Draft, Scope } from '../draft.js';
import { formatPosition, type Faults } from '../fault.js';
import type { LinkTransport, TopologyHost } from '../host.js';
import type { Field } from '../input/field.js';
import { validate } from '../input/validate.js';
import { SCHEMA } from '../schema.js';

export interface Link {
  /** The listener first. */
  readonly between: readonly [string, string];
  /** Absent only where a fault was reported. */
  readonly transport?: LinkTransport;
  readonly kind?: string;
  readonly settings?: unknown;
  readonly options?: unknown;
  readonly field: Field;
  readonly scope: Scope;
}

/**
 * Checks the links of every file. One with a fault is kept if its ends are known, so that it causes no further faults.
 */
export async function resolveLinks(
  draft: Draft,
  { transports, linkOptions }: TopologyHost,
  faults: Faults,
): Promise<Link[]> {
  const kinds = Object.keys(transports);
  const optionKeys = Object.keys(linkOptions.shape);
  const schema = SCHEMA.link([...kinds, ...optionKeys]);
  const claims = new Map<string, Field>();
  const claim = (what: string, field: Field, advice = ''): void => {
    const earlier = claims.get(what);
    if (earlier)
      faults.add(field.position(), `${what} is already declared at ${formatPosition(earlier.position())}.${advice}`);
    else claims.set(what, field);
  };

  const links: Link[] = [];
  const nodes = new Set<string>();
  for (const { field, scope } of draft.links) {
    const between = validate(schema, field, 'link', faults, {}).success ? readEnds(field, faults) : undefined;
    if (!between) {
      draft.incomplete = true;
      continue;
    }
    requireRoomForNode(nodes.add(between[0]).add(between[1]), field, faults);
    if (!field.child('for').given) {
      claim(
        `A link between ${between.toSorted().join(' and ')}`,
        field.child('between'),
        ' Give this one outputs of its own with "for".',
      );
    }
    const options = validate(linkOptions, field.only(optionKeys), 'link', faults).data;

    const [kind, another] = kinds.filter((name) => field.child(name).value !== undefined);
    const isChosen = kind !== undefined && another === undefined;
    if (!isChosen) faults.add(field.position(), `A link needs exactly one of these keys: ${kinds.join(', ')}.`);
    const transport = isChosen ? await transports[kind]!() : undefined;
    const settings =
      transport &&
      validate(transport.settings, field.child(kind!), `link.${kind!}`, faults, {}, { keepHome: true }).data;
    if (!isChosen || !transport || settings === undefined || !options) {
      links.push({ between, field, scope });
      continue;
    }
    for (const address of transport.holds(settings)) claim(`A link that listens on ${address}`, field.child(kind));
    const warning = transport.warning?.(settings);
    if (warning !== undefined) faults.warn(field.child(kind).keyPosition(), warning);
    links.push({ between, field, scope, kind, transport, settings, options });
  }
  warnOfSharedChannels(links, faults);
  return links;
}

function warnOfSharedChannels(links: readonly Link[], faults: Faults): void {
  const users = new Map<string, Field>();
  for (const { between, transport, settings, field } of links) {
    const channel = transport?.channel?.(settings);
    if (channel === undefined) continue;
    const key = JSON.stringify([between.toSorted(), channel]);
    const earlier = users.get(key);
    if (!earlier) {
      users.set(key, field);
      continue;
    }
    const other = `the link at ${formatPosition(earlier.position())}`;
    faults.warn(field.position(), `This link shares ${channel} with ${other}, so each will disturb the other.`);
  }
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
