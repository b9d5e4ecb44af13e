import type { PortEntry } from '../../component/port-table.js';
import { groupBy } from '../../containers/group-by.js';
import { PATTERN_NAMES, type PatternName } from '../schema.js';
import type { Checking, OpenConnection, OpenEndpoint, OpenInstance } from './parts.js';
import { chooser, readProviders, type Provider } from './pattern-providers.js';
import { STRANDS, portsOfType } from './pattern-strands.js';
import type { Routes } from './routes.js';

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

/** A client's port for each strand of a pattern. Pings have ports that it declares, and the others its `$` ports. */
function clientPortsOf(client: OpenInstance, pattern: PatternName): (PortEntry | undefined)[] {
  const role = pattern === 'health' ? 'declared' : 'standard';
  return STRANDS[pattern].map(({ port, providerSide }) => {
    const side = providerSide === 'inputs' ? 'outputs' : 'inputs';
    return portsOfType(client, side, port, role).find(({ size }) => size === undefined);
  });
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
    const twoWay = pattern === 'command' || pattern === 'health';

    for (const client of everyInstance) {
      const provider = takesPart(client, pattern) ? providerFor(client) : undefined;
      if (!provider || (pattern === 'health' && providers.some(({ instance }) => instance === client))) continue;
      if (pattern === 'health' && skipsPing(client, provider, routes)) continue;
      const clientPorts = clientPortsOf(client, pattern);
      if (clientPorts.includes(undefined)) continue;

      // A provider that cannot serve from afar is wired as if near, which is then reported as impossible.
      const isFar = client.node !== provider.instance.node && !provider.ports.includes(undefined);
      if (isFar && pattern === 'time')
        timeFollowers.push({ client, provider: provider.instance, port: provider.ports[0]! });
      for (const [strand, { providerSide, ownIndex, only }] of STRANDS[pattern].entries()) {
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
