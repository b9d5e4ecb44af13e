// The pure rewrite behind links: connections between nodes become connections to and from hubs.

import { portsOf } from '../component/port-table.js';
import { parseEndpoint } from './check/connections.js';
import { openInstance } from './check/instances.js';
import type { Link, Routes } from './check/links.js';
import type { OpenInstance } from './check/parts.js';
import type { Connection, Endpoint } from './model.js';

interface BuiltEnd {
  readonly entry: Endpoint;
  readonly exit: Endpoint;
}

export interface Split {
  readonly generated: OpenInstance[];
  /** None of these leaves its node. */
  readonly connections: Connection[];
}

const hopName = (from: string, to: string): string => `${from}>${to}`;

export function splitAtLinks(connections: readonly Connection[], links: readonly Link[], routes: Routes): Split {
  const calls = new Map<string, number>();
  const routed = connections.map((connection) => {
    const hops: { here: string; next: string; index: number }[] = [];
    const destination = connection.to.instance.node;
    for (let here = connection.from.instance.node; here !== destination;) {
      const next = routes.next(here, destination)!;
      const index = calls.get(hopName(here, next)) ?? 0;
      calls.set(hopName(here, next), index + 1);
      hops.push({ here, next, index });
      here = next;
    }
    return { connection, hops };
  });

  const split: Split = { generated: [], connections: [] };
  const ends = new Map<string, BuiltEnd>();
  for (const link of links) {
    const [listener, dialler] = link.between;
    const ports = Math.max(calls.get(hopName(listener, dialler)) ?? 1, calls.get(hopName(dialler, listener)) ?? 1);
    ends.set(hopName(listener, dialler), buildEnd(link, listener, dialler, ports, split));
    ends.set(hopName(dialler, listener), buildEnd(link, dialler, listener, ports, split));
  }

  for (const { connection, hops } of routed) {
    let { from } = connection;
    for (const { here, next, index } of hops) {
      split.connections.push({ ...connection, from, to: { ...ends.get(hopName(here, next))!.entry, index } });
      from = { ...ends.get(hopName(next, here))!.exit, index };
    }
    split.connections.push({ ...connection, from });
  }
  return split;
}

function buildEnd(link: Link, node: string, peer: string, ports: number, split: Split): BuiltEnd {
  const end = link.transport!.end(link.settings, { listens: node === link.between[0], ports });
  const prefix = `${node}_to_${peer}`.replaceAll('-', '_');
  const instances = new Map<string, OpenInstance>();
  for (const [name, { type, config = {} }] of Object.entries(end.instances)) {
    const parsed = type.definition.spec.config?.parse(config) ?? {};
    instances.set(name, openInstance({ name: `${prefix}.${name}`, node, component: type, config: parsed }));
  }
  split.generated.push(...instances.values());

  const endpoint = (text: string, side: 'inputs' | 'outputs'): Endpoint => {
    const written = parseEndpoint(text)!;
    const instance = instances.get(written.instance)!;
    return { instance, port: portsOf(instance.component)[side].get(written.port)!, index: written.index ?? 0 };
  };
  for (const text of end.connections) {
    const [from, to] = text.split('->') as [string, string];
    split.connections.push({ from: endpoint(from, 'outputs'), to: endpoint(to, 'inputs'), ordersStart: true });
  }
  return { entry: endpoint(end.entry, 'inputs'), exit: endpoint(end.exit, 'outputs') };
}
