import { DEFAULTS } from '../../config/defaults.js';
import { DEFAULT_WIRE_PROFILE, WIRE_PROFILES } from '../../config/wire-profiles.js';
import { RUNTIME_BASE_ID, RUNTIME_INSTANCE, RuntimeComponent } from '../component/runtime-component.js';
import { assignBaseIds, checkBaseIds } from './check/base-ids.js';
import { ComponentTypes } from './check/component-types.js';
import { resolveConnections } from './check/connections.js';
import { openInstance, resolveInstances } from './check/instances.js';
import { Routes, checkCrossings, resolveLinks, type Link } from './check/links.js';
import { numberPorts } from './check/numbering.js';
import { groupBy, type OpenInstance } from './check/parts.js';
import { applyPatterns } from './check/patterns.js';
import type { Draft } from './draft.js';
import { Faults } from './fault.js';
import { gather } from './gather.js';
import type { TopologyHost } from './host.js';
import { parseOverrides } from './input/overrides.js';
import type { Connection, NodePlan, Topology } from './model.js';
import { splitAtLinks } from './split.js';
import { runLevelOf, startOrder } from './start-order.js';

/**
 * Reads and checks a topology file, or the result of `defineTopology`. Nothing in it is run. Throws a
 * TopologyError with every fault. `settings` are `instance.key=value` overrides.
 */
export async function loadTopology(
  source: string | object,
  host: TopologyHost,
  settings: readonly string[] = [],
): Promise<Topology> {
  const faults = new Faults();
  const draft = await gather(source, host, faults);
  for (const [name, layer] of draft.incomplete ? [] : parseOverrides(settings, draft.instances, faults)) {
    draft.instances.get(name)!.overrides.push(layer);
  }

  const types = await ComponentTypes.load(draft, host, faults);
  const everythingRead = !draft.incomplete;
  const links = resolveLinks(draft, host.transports, faults);
  const routes = new Routes(links);
  const checking = { draft, faults, instances: resolveInstances(draft, types, links, faults) };
  checkBaseIds(checking.instances.values(), faults);

  const instances = withRuntimeInstances([...checking.instances.values()], links);
  const written = resolveConnections(checking);
  const connections = written.concat(applyPatterns(checking, instances, written));
  numberPorts(instances, connections, everythingRead, faults);
  checkCrossings(connections, routes, draft, faults);
  if (faults.any) throw faults.toError();

  // Every endpoint has its index now.
  const numbered = connections as unknown as Connection[];
  return {
    name: draft.name,
    instances,
    connections: numbered,
    nodes: planNodes(draft, instances, numbered, links, routes),
  };
}

function withRuntimeInstances(declared: OpenInstance[], links: readonly Link[]): OpenInstance[] {
  const nodes = new Set([...links.flatMap(({ between }) => between), ...declared.map(({ node }) => node)]);
  if (nodes.size === 0) nodes.add(DEFAULTS.node);
  const shared = { name: RUNTIME_INSTANCE, component: RuntimeComponent, config: {}, baseId: RUNTIME_BASE_ID };
  return declared.concat([...nodes].map((node) => openInstance({ ...shared, node })));
}

function planNodes(
  draft: Draft,
  instances: OpenInstance[],
  connections: Connection[],
  links: readonly Link[],
  routes: Routes,
): NodePlan[] {
  const split = splitAtLinks(connections, links, routes);
  const all = instances.concat(split.generated);
  assignBaseIds(all);
  const instancesByNode = groupBy(startOrder(all, split.connections), ({ node }) => node);
  const connectionsByNode = groupBy(split.connections, ({ from }) => from.instance.node);

  // Nodes take the order that their applications would start in within one process. Relays come first.
  const applications = startOrder(instances, connections).filter((instance) => runLevelOf(instance) >= 0);
  const order = [...new Set(applications.map(({ node }) => node))];
  return [...instancesByNode]
    .sort(([a], [b]) => order.indexOf(a) - order.indexOf(b))
    .map(([name, ownInstances]) => ({
      name,
      wire: WIRE_PROFILES[draft.wire ?? DEFAULT_WIRE_PROFILE],
      timeouts: {
        startMs: draft.timeouts.startMs ?? DEFAULTS.startTimeoutMs,
        stopMs: draft.timeouts.stopMs ?? DEFAULTS.stopTimeoutMs,
      },
      instances: ownInstances,
      connections: connectionsByNode.get(name) ?? [],
    }));
}
