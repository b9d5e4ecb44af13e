import { overriddenParts } from '../../config/wire-profiles.js';
import { RUNTIME_INSTANCE } from '../../framework/component/runtime-component.js';
import type { Component, WireProfile } from '../../framework/index.js';
import type { Endpoint, Topology } from '../../framework/topology/model.js';

export interface ModelInstance {
  readonly name: string;
  readonly node: string;
  readonly type: string;
  readonly baseId: number;
  readonly queueDepth: number;
  /** With every default and override applied. */
  readonly config: unknown;
  /** Its `spec` is the data sheet as written, and its `dictionary` has the local ids. */
  readonly definition: Component['definition'];
  /** A part of a link. */
  readonly generated: boolean;
}

export interface ModelEndpoint {
  readonly instance: string;
  readonly port: string;
  /** Present for a port array. */
  readonly index?: number;
}

export interface ModelConnection {
  readonly from: ModelEndpoint;
  readonly to: ModelEndpoint;
  /** The port's type. */
  readonly type: string;
  /** The pattern that made it, if any. */
  readonly pattern?: string;
}

/** A checked topology, as targets and generators get it. */
export interface Model {
  readonly name: string;
  /** The wire profile's name. */
  readonly wire: string;
  /** Present if the topology overrides parts of the profile: the profile that results. */
  readonly wireProfile?: WireProfile;
  readonly nodes: readonly { readonly name: string; readonly platform: string }[];
  readonly instances: readonly ModelInstance[];
  /** From sender to receiver, whatever links lie between. */
  readonly connections: readonly ModelConnection[];
  readonly links: readonly { readonly between: readonly [string, string]; readonly kind: string }[];
}

function endpointOf({ instance, port, index }: Endpoint): ModelEndpoint {
  return { instance: instance.name, port: port.name, ...(port.size !== undefined && { index }) };
}

export const portLabel = ({ port, index }: ModelEndpoint): string => (index === undefined ? port : `${port}[${index}]`);

export const endpointLabel = (end: ModelEndpoint): string => `${end.instance}.${portLabel(end)}`;

export function modelOf({ name, nodes, platforms, instances, connections, links }: Topology): Model {
  const { wire } = nodes[0]!;
  const isOverridden = Object.keys(overriddenParts(wire)).length > 0;
  return {
    name,
    wire: wire.name,
    ...(isOverridden && { wireProfile: wire }),
    nodes: nodes.map((node) => ({ name: node.name, platform: platforms.get(node.name)! })),
    instances: instances
      .filter((instance) => instance.name !== RUNTIME_INSTANCE)
      .map(({ name, node, baseId, queueDepth, config, generated, component: { definition } }) => ({
        name,
        node,
        type: definition.spec.name,
        baseId,
        queueDepth,
        config,
        definition,
        generated,
      })),
    connections: connections
      .filter(({ from }) => from.instance.name !== RUNTIME_INSTANCE)
      .map(({ from, to, pattern }) => ({
        from: endpointOf(from),
        to: endpointOf(to),
        type: from.port.port.name,
        ...(pattern !== undefined && { pattern }),
      })),
    links: links.map(({ between, kind }) => ({ between, kind })),
  };
}
