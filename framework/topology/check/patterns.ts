import { portsOf, type PortEntry } from '../../component/port-table.js';
import type { Port } from '../../component/port.js';
import {
  Cmd,
  CmdReg,
  CmdResponse,
  DpSend,
  Log,
  LogText,
  Ping,
  PrmGet,
  PrmRequest,
  PrmSet,
  PrmValue,
  TimeGet,
  Tlm,
} from '../../component/standard-ports.js';
import type { Entry } from '../draft.js';
import type { Field } from '../input/field.js';
import { isPlainObject } from '../input/loose-text.js';
import { validate } from '../input/validate.js';
import { PATTERN_NAMES, SCHEMA, type PatternName } from '../schema.js';
import { findInstance } from './connections.js';
import {
  groupBy,
  portName,
  type Checking,
  type OpenConnection,
  type OpenEndpoint,
  type OpenInstance,
} from './parts.js';
import type { Routes } from './routes.js';

type Side = 'inputs' | 'outputs';

/** One connection between each client and the provider. */
interface Strand {
  readonly port: Port;
  readonly providerSide: Side;
  /** Each client gets an index of its own at the provider, which tells them apart. */
  readonly ownIndex?: boolean;
  readonly optional?: boolean;
  /** Only for clients on the provider's node, or only for those on others. */
  readonly only?: 'near' | 'far';
}

const STRANDS: Readonly<Record<PatternName, readonly Strand[]>> = {
  command: [
    { port: Cmd, providerSide: 'outputs', ownIndex: true },
    { port: CmdReg, providerSide: 'inputs', ownIndex: true, optional: true },
    { port: CmdResponse, providerSide: 'inputs' },
  ],
  event: [{ port: Log, providerSide: 'inputs' }],
  textEvent: [{ port: LogText, providerSide: 'inputs' }],
  telemetry: [{ port: Tlm, providerSide: 'inputs' }],
  param: [
    { port: PrmGet, providerSide: 'inputs', only: 'near' },
    { port: PrmSet, providerSide: 'inputs' },
    { port: PrmRequest, providerSide: 'inputs', ownIndex: true, optional: true, only: 'far' },
    { port: PrmValue, providerSide: 'outputs', ownIndex: true, optional: true, only: 'far' },
  ],
  // A client on another node follows the provider's time through what the links tell of its node.
  time: [{ port: TimeGet, providerSide: 'inputs', only: 'near' }],
  health: [
    { port: Ping, providerSide: 'outputs', ownIndex: true },
    { port: Ping, providerSide: 'inputs', ownIndex: true },
  ],
  product: [{ port: DpSend, providerSide: 'inputs' }],
};

interface Provider {
  readonly instance: OpenInstance;
  /** For each strand. */
  readonly ports: readonly (PortEntry | undefined)[];
  readonly clients: readonly OpenInstance[] | undefined;
  readonly depth: number;
  readonly field: Field;
}

function portsOfType(instance: OpenInstance, side: Side, port: Port, role: PortEntry['role']): PortEntry[] {
  return [...portsOf(instance.component)[side].values()].filter((p) => p.role === role && p.port.name === port.name);
}

/** A client of the time pattern whose provider is on another node. */
export interface TimeFollower {
  readonly client: OpenInstance;
  readonly provider: OpenInstance;
  readonly port: PortEntry;
}

/** A ping that is only for information is left out where wiring it could be a fault. */
function skipsPing(client: OpenInstance, { instance, ports }: Provider, routes: Routes): boolean {
  if (!client.component.definition.spec.advisoryPing) return false;
  return !routes.joins(client.node, instance.node) || ports.some((port) => port?.size !== 'auto');
}

/** The connections that the patterns add to `written`. A port wired by hand is left as it is. */
export function applyPatterns(
  checking: Checking,
  everyInstance: readonly OpenInstance[],
  written: readonly OpenConnection[],
  routes: Routes,
  takesPart: (client: OpenInstance, pattern: PatternName) => boolean,
): { connections: OpenConnection[]; timeFollowers: TimeFollower[] } {
  const wired = groupBy(
    written.flatMap(({ from, to }) => [from, to]),
    ({ instance }) => instance,
  );
  const added: OpenConnection[] = [];
  const timeFollowers: TimeFollower[] = [];

  for (const pattern of PATTERN_NAMES) {
    const providers = checking.draft.patterns.flatMap((entry) => readProviders(checking, pattern, entry));
    if (providers.length === 0) continue;
    const providerFor = chooser(checking, pattern, providers);
    const strands = STRANDS[pattern];
    const role = pattern === 'health' ? 'declared' : 'standard';
    const twoWay = pattern === 'command' || pattern === 'health';

    for (const client of everyInstance) {
      const provider = takesPart(client, pattern) ? providerFor(client) : undefined;
      if (!provider || (pattern === 'health' && providers.some(({ instance }) => instance === client))) continue;
      if (pattern === 'health' && skipsPing(client, provider, routes)) continue;
      const clientPorts = strands.map(({ port, providerSide }) =>
        portsOfType(client, providerSide === 'inputs' ? 'outputs' : 'inputs', port, role).find(
          (p) => p.size === undefined,
        ),
      );
      if (clientPorts.includes(undefined)) continue;

      // A provider that cannot serve from afar is wired as if near, which is then reported as impossible.
      const isFar = client.node !== provider.instance.node && !provider.ports.includes(undefined);
      if (isFar && pattern === 'time')
        timeFollowers.push({ client, provider: provider.instance, port: provider.ports[0]! });
      for (const [strand, { providerSide, ownIndex, only }] of strands.entries()) {
        if (only === (isFar ? 'near' : 'far')) continue;
        const mine = clientPorts[strand]!;
        const theirs = provider.ports[strand];
        if (!theirs || wired.get(client)?.some(({ port }) => port === mine)) continue;
        const near: OpenEndpoint = { instance: client, port: mine, index: 0 };
        const far: OpenEndpoint = { instance: provider.instance, port: theirs, index: ownIndex ? undefined : 0 };
        const [from, to] = providerSide === 'inputs' ? [near, far] : [far, near];
        added.push({ from, to, pattern, field: provider.field, ordersStart: !twoWay && providerSide === 'inputs' });
      }
    }
  }
  return { connections: added, timeFollowers };
}

function readProviders(checking: Checking, pattern: PatternName, { field: patterns, scope }: Entry): Provider[] {
  const { faults } = checking;
  const value = patterns.child(pattern);
  if (!value.given) return [];
  return (Array.isArray(value.value) ? value.items() : [value]).flatMap((field): Provider[] => {
    const subject = `patterns.${pattern}`;
    const detailed = isPlainObject(field.value);
    const written = detailed
      ? validate(SCHEMA.pattern, field, subject, faults).data
      : validate(
          SCHEMA.text.transform((instance) => ({ instance, for: undefined })),
          field,
          subject,
          faults,
          null,
        ).data;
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
function chooser(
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
