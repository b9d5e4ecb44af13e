// A node's plan as it is stored in its executable. Configuration is kept as written, so that --set can still go over it.

import { z } from 'zod';
import { portsOf } from '../../framework/component/port-table.js';
import type { Component } from '../../framework/index.js';
import { HUB_TYPE } from '../../framework/topology/check/peer-dictionaries.js';
import { Faults } from '../../framework/topology/fault.js';
import { Field, childOf } from '../../framework/topology/input/field.js';
import { overrideLogLevels, parseOverrides, type Overrides } from '../../framework/topology/input/overrides.js';
import { validate } from '../../framework/topology/input/validate.js';
import type { Connection, Endpoint, Instance, NodePlan, RemoteEnd } from '../../framework/topology/model.js';

type PackedEndpoint = readonly [instance: number, port: string, index: number];

export interface PackedPlan extends Pick<NodePlan, 'name' | 'wire' | 'timeouts' | 'directory' | 'sharedTime'> {
  readonly instances: readonly (Pick<Instance, 'name' | 'baseId' | 'queueDepth' | 'logLevel' | 'generated' | 'peer'> & {
    readonly component: Component;
    readonly config: unknown;
    readonly sizes: readonly (readonly [side: 'inputs' | 'outputs', port: string, size: number])[];
  })[];
  readonly connections: readonly (readonly [
    from: PackedEndpoint,
    to: PackedEndpoint,
    receiver?: string,
    remote?: RemoteEnd,
  ])[];
}

export function pack({ name, wire, timeouts, directory, sharedTime, instances, connections }: NodePlan): PackedPlan {
  const numbers = new Map(instances.map((instance, number) => [instance, number]));
  const endpoint = ({ instance, port, index }: Endpoint): PackedEndpoint => [numbers.get(instance)!, port.name, index];
  return {
    name,
    wire,
    timeouts,
    directory,
    sharedTime,
    instances: instances.map(({ name, baseId, queueDepth, logLevel, generated, peer, component, written, sizes }) => ({
      name,
      baseId,
      queueDepth,
      logLevel,
      generated,
      ...(peer && { peer }),
      component,
      config: written?.value,
      sizes: [...sizes].map(([port, size]) => [
        portsOf(component).inputs.get(port.name) === port ? 'inputs' : 'outputs',
        port.name,
        size,
      ]),
    })),
    connections: connections.map(({ from, to, receiver, remote }) => [endpoint(from), endpoint(to), receiver, remote]),
  };
}

/** A hub's dictionary was read at the build. */
function refusePeerDictionary(
  { name, component }: Pick<Instance, 'name' | 'component'>,
  layers: readonly Field[],
  faults: Faults,
): void {
  if (component.definition.spec.name !== HUB_TYPE) return;
  for (const key of ['dictionary', 'prefix']) {
    const layer = layers.find((field) => field.at(['peer', key]).given);
    if (layer) faults.add(layer.position(), `${name}.peer.${key} is built in, so changing it needs a new build.`);
  }
}

/** Throws a TopologyError for a bad override. */
export function unpack(packed: PackedPlan, overrides: Overrides): { plan: NodePlan; faults: Faults } {
  const faults = new Faults();
  const nodes = new Map(packed.directory.instances.map(({ name, node }) => [name, node]));
  const layers = parseOverrides(overrides, nodes, faults);
  for (const [name, layer] of layers.filter(([name]) => nodes.get(name) !== packed.name))
    faults.warn(layer.position(), `${name} runs on the node ${nodes.get(name)!}, so this has no effect here.`);

  const instances = packed.instances.map(({ config, sizes, ...own }) => {
    const mine = layers.filter(([name]) => name === own.name).map(([, layer]) => layer);
    refusePeerDictionary(own, mine, faults);
    const given = Field.merge(new Field(config, () => ({ file: packed.name })), mine);
    const { success, data } = validate(
      own.component.definition.spec.config ?? z.object({}),
      given,
      `${own.name}.config`,
      faults,
      {},
    );
    const ports = sizes.map(([side, name, size]) => [portsOf(own.component)[side].get(name)!, size] as const);
    for (const [{ name, size: rule }, size] of success ? ports : []) {
      const asked = typeof rule === 'object' ? childOf(data, rule.config) : size;
      if ((Array.isArray(asked) ? asked.length : asked) !== size)
        faults.add(
          mine.at(-1)?.position() ?? given.position(),
          `That would resize the ports ${own.name}.${name}, which needs a new build.`,
        );
    }
    return { ...own, node: packed.name, config: data, sizes: new Map(ports) };
  });
  overrideLogLevels(overrides, instances, faults);
  if (faults.any) throw faults.toError();

  const endpoint = ([number, port, index]: PackedEndpoint, side: 'inputs' | 'outputs'): Endpoint => {
    const instance = instances[number]!;
    return { instance, port: portsOf(instance.component)[side].get(port)!, index };
  };
  const connections = packed.connections.map(([from, to, receiver, remote]): Connection => {
    return { from: endpoint(from, 'outputs'), to: endpoint(to, 'inputs'), ordersStart: false, receiver, remote };
  });
  return { plan: { ...packed, instances, connections }, faults };
}
