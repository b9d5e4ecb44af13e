// Reads the key `patterns`: which instances serve each pattern, and for which clients.

import type { PortEntry } from '../../component/port-table.js';
import { groupBy } from '../../containers/group-by.js';
import { isPlainObject } from '../../types/rules.js';
import type { Entry } from '../draft.js';
import type { Field } from '../input/field.js';
import { validate } from '../input/validate.js';
import { SCHEMA, type PatternName } from '../schema.js';
import { findInstance } from './connections.js';
import { portName, type Checking, type OpenInstance } from './parts.js';
import { STRANDS, portsOfType } from './pattern-strands.js';

/** The short way to write a provider, which is its name alone. */
const NAME_ALONE = SCHEMA.text.transform((instance) => ({ instance, for: undefined }));

export interface Provider {
  readonly instance: OpenInstance;
  /** Its port for each strand of the pattern. Undefined where it lacks an optional one. */
  readonly ports: readonly (PortEntry | undefined)[];
  /** Those that it lists under `for`. Undefined if it serves any. */
  readonly clients: readonly OpenInstance[] | undefined;
  /** How many includes lie around the file that names it. */
  readonly depth: number;
  readonly field: Field;
}

/** The providers of one pattern that one file names. */
export function readProviders(checking: Checking, pattern: PatternName, { field: patterns, scope }: Entry): Provider[] {
  const { faults } = checking;
  const value = patterns.child(pattern);
  if (!value.given) return [];
  return (Array.isArray(value.value) ? value.items() : [value]).flatMap((field): Provider[] => {
    const subject = `patterns.${pattern}`;
    const detailed = isPlainObject(field.value);
    const written = detailed
      ? validate(SCHEMA.pattern, field, subject, faults).data
      : validate(NAME_ALONE, field, subject, faults, null).data;
    if (!written) return [];
    const instance = findInstance(checking, scope, written.instance, detailed ? field.child('instance') : field);
    const clients = written.for?.flatMap((name, i) => findInstance(checking, scope, name, field.at(['for', i])) ?? []);
    const ports = instance && providerPorts(checking, pattern, instance, field);
    return ports ? [{ instance, ports, clients, depth: scope.depth, field }] : [];
  });
}

function providerPorts(
  { faults }: Checking,
  pattern: PatternName,
  instance: OpenInstance,
  field: Field,
): (PortEntry | undefined)[] | undefined {
  const found = STRANDS[pattern].map(({ port, providerSide, optional }) => {
    const all = portsOfType(instance, providerSide, port, 'declared');
    const arrays = all.filter(({ size }) => size !== undefined);
    // A health provider may answer pings itself, on ports that are not arrays.
    const ports = pattern === 'health' && arrays.length > 0 ? arrays : all;
    if (ports.length === 1 || (ports.length === 0 && optional)) return ports;
    const has = ports.map((entry) => portName({ instance, port: entry })).join(' and ') || 'none';
    faults.add(
      field.position(),
      `The ${pattern} pattern needs one ${port.name} port among the ${providerSide} of ${instance.name}, which has ${has}.`,
    );
    return undefined;
  });
  return found.includes(undefined) ? undefined : found.map((ports) => ports?.[0]);
}

/** A provider that lists the client wins, then one on the client's node, then the one in the outermost file. */
export function chooser(
  { faults }: Checking,
  pattern: PatternName,
  providers: readonly Provider[],
): (client: OpenInstance) => Provider | undefined {
  const listed = new Map(providers.flatMap((provider) => provider.clients?.map((c) => [c, provider] as const) ?? []));
  const general = providers.filter(({ clients }) => !clients).sort((a, b) => a.depth - b.depth);
  const byNode = groupBy(general, ({ instance }) => instance.node);
  for (const [node, [first, ...others]] of byNode) {
    const rival = others.find(({ depth, instance }) => depth === first!.depth && instance !== first!.instance);
    if (!rival) continue;
    faults.add(
      rival.field.position(),
      `The ${pattern} pattern has both ${first!.instance.name} and ${rival.instance.name} on the node ${node}. ` +
        'Give one a list of clients with "for".',
    );
  }
  return (client) => listed.get(client) ?? byNode.get(client.node)?.[0] ?? general[0];
}
