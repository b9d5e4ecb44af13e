import { DEFAULTS } from '../../config/defaults.js';
import type { Component } from '../component/definition.js';
import { RUNTIME_BASE_ID, RUNTIME_INSTANCE, RuntimeComponent } from '../component/runtime-component.js';
import { assignBaseIds, checkBaseIds } from './check/base-ids.js';
import { warnOfCcsdsSettings } from './check/ccsds-settings.js';
import { ComponentTypes } from './check/component-types.js';
import { resolveConnections } from './check/connections.js';
import { checkCrossings } from './check/crossings.js';
import { openInstance, resolveInstances } from './check/instances.js';
import { resolveLinks, type Link } from './check/links.js';
import { checkMachines, type Enforce } from './check/machines.js';
import { numberPorts } from './check/numbering.js';
import type { OpenInstance } from './check/parts.js';
import { applyPatterns } from './check/patterns.js';
import { attachPeerDictionaries } from './check/peer-dictionaries.js';
import { warnOfProducts } from './check/products.js';
import { reviewInstances } from './check/reviews.js';
import { Routes } from './check/routes.js';
import { resolveTargets } from './check/targets.js';
import { ProjectDictionaries } from './dictionaries.js';
import type { Draft } from './draft.js';
import { Faults } from './fault.js';
import { gather } from './gather.js';
import type { TopologyHost } from './host.js';
import type { Field } from './input/field.js';
import { overrideLogLevels, parseOverrides, type Overrides } from './input/overrides.js';
import { buildEnd, planEnds, summarise, type PlannedEnd } from './link-ends.js';
import type { Connection, Topology } from './model.js';
import { planNodes } from './node-plans.js';
import { planSharedTime } from './shared-time.js';
import { splitAtLinks } from './split.js';
import { resolveWire } from './wire.js';

export interface LoadOptions extends Overrides {
  /** Components to use in place of these instances' own. */
  readonly fakes?: Readonly<Record<string, Component>>;
  /** Default: `all`. */
  readonly enforce?: Enforce;
}

/**
 * Reads and checks a topology file, or the result of `defineTopology`. Nothing in it is run. Throws a
 * TopologyError with every fault.
 */
export async function loadTopology(
  source: string | object,
  host: TopologyHost,
  options: LoadOptions = {},
): Promise<Topology> {
  const faults = new Faults();
  const draft = await gather(source, host, faults);
  const everythingRead = !draft.incomplete;
  const dictionaries = new ProjectDictionaries(host, faults);
  const { wire, dictionary } = await resolveWire(draft, dictionaries, faults);
  assignFakes(draft, options.fakes ?? {}, faults);
  const types = await ComponentTypes.load(draft, host, faults);
  const links = await resolveLinks(draft, host, faults);
  const planned = planEnds(links);
  const overrides = layersByInstance(draft, planned);
  if (everythingRead) {
    for (const [name, layer] of parseOverrides(options, overrides, faults)) overrides.get(name)!.push(layer);
  }

  const declared = resolveInstances(draft, types, links, options.implementation ?? [], faults);
  const checking = { draft, faults, instances: declared };
  const ends = planned.map((end) => buildEnd(end, overrides, draft, faults));
  const routes = new Routes(links, checking);
  checkBaseIds(declared.values(), faults);

  const own = withRuntimeInstances([...declared.values()], links);
  const instances = own.concat(ends.flatMap((end) => end.instances));
  await attachPeerDictionaries(instances, wire, dictionaries, faults);
  if (everythingRead) overrideLogLevels(options, instances, faults);
  const platforms = checkMachines(checking, own, options);
  const targets = resolveTargets(draft, faults);
  // A link's hub speaks for the link. The counters of its other parts would crowd a slow one.
  const quiet = new Set(ends.flatMap((end) => end.instances.filter((instance) => instance !== end.hub)));
  const written = resolveConnections(checking, types.builtIns);
  const patterned = applyPatterns(
    checking,
    instances,
    written,
    routes,
    (client, pattern) => pattern !== 'telemetry' || !quiet.has(client),
  );
  const connections = written.concat(patterned.connections);
  numberPorts(instances, connections, everythingRead, faults);
  checkCrossings(connections, routes, draft, faults);
  requireNoFault(faults);

  assignBaseIds(instances);
  // Every endpoint has its index now.
  const numbered = connections as unknown as Connection[];
  const split = splitAtLinks(connections, ends, routes);
  const nodes = planNodes(draft, wire, instances, numbered, split, planSharedTime(patterned.timeFollowers));
  reviewInstances(instances, connections, nodes[0]!, faults);
  warnOfProducts(instances, connections, wire, faults);
  if (dictionary) warnOfCcsdsSettings(instances, dictionary, faults);
  requireNoFault(faults);
  return {
    name: draft.name,
    warnings: faults.warnings,
    files: new Map(draft.files.map(({ scope }) => [scope.file, scope.origin])),
    modules: types.modules,
    ...targets,
    platforms,
    links: summarise(ends),
    instances,
    connections: numbered,
    nodes,
  };
}

function assignFakes(draft: Draft, fakes: Readonly<Record<string, Component>>, faults: Faults): void {
  for (const [name, fake] of Object.entries(fakes)) {
    const entry = draft.instances.get(name);
    if (entry) entry.fake = fake;
    else faults.add({ file: 'fakes' }, `There is no instance "${name}".${faults.hint(name, draft.instances)}`);
  }
}

/** For each instance, a link's included, the list of layers over its configuration. The command line adds to these. */
function layersByInstance(draft: Draft, ends: readonly PlannedEnd[]): Map<string, Field[]> {
  const layers = new Map([...draft.instances].map(([name, entry]) => [name, entry.overrides]));
  for (const { prefix, instances } of ends) {
    for (const name of Object.keys(instances)) layers.set(prefix + name, []);
  }
  return layers;
}

function requireNoFault(faults: Faults): void {
  if (faults.any) throw faults.toError();
}

function withRuntimeInstances(declared: OpenInstance[], links: readonly Link[]): OpenInstance[] {
  const nodes = new Set([...links.flatMap(({ between }) => between), ...declared.map(({ node }) => node)]);
  if (nodes.size === 0) nodes.add(DEFAULTS.node);
  const shared = { name: RUNTIME_INSTANCE, component: RuntimeComponent, config: {}, baseId: RUNTIME_BASE_ID };
  return declared.concat([...nodes].map((node) => openInstance({ ...shared, node })));
}
