// The rewrite behind links: connections between nodes become connections to and from hubs.

import { portsOf } from '../component/port-table.js';
import { sizeArrays } from './check/instances.js';
import { groupBy, type OpenConnection, type OpenInstance } from './check/parts.js';
import type { Routes } from './check/routes.js';
import { describeCrossing } from './crossing.js';
import type { BuiltEnd } from './link-ends.js';
import type { Connection, Endpoint } from './model.js';

interface Carried {
  readonly name: string;
  readonly type: string;
  readonly lane: number;
  readonly priority: number;
}

/** One direction of one link. */
interface Way {
  readonly carried: Carried[];
  readonly lanes: Map<string, number>;
}

function hubPort(hub: OpenInstance, index: number, name: 'serialIn' | 'serialOut'): Endpoint {
  const { inputs, outputs } = portsOf(hub.component);
  return { instance: hub, port: (inputs.get(name) ?? outputs.get(name))!, index };
}

/** Returns connections of which none leaves its node, and tells each hub what it carries. */
export function splitAtLinks(
  connections: readonly OpenConnection[],
  ends: readonly BuiltEnd[],
  routes: Routes,
): Connection[] {
  const endsOf = groupBy(ends, ({ link }) => link);
  const ways = new Map<OpenInstance, Way>(ends.map(({ hub }) => [hub, { carried: [], lanes: new Map() }]));
  const crosses = ({ from, to }: OpenConnection): boolean => from.instance.node !== to.instance.node;
  // Every endpoint has its index by now.
  const split = ends
    .flatMap((end) => end.connections)
    .concat(connections.filter((c) => !crosses(c)) as unknown as Connection[]);

  // By name, so that ends whose files list them in another order still agree.
  const crossings = connections.filter(crosses).map((connection) => ({ connection, ...describeCrossing(connection) }));
  for (const { connection, queue, name, type, priority } of crossings.sort(
    (a, b) => Number(a.name > b.name) - Number(a.name < b.name),
  )) {
    const whole = connection as unknown as Connection;
    let { from } = whole;
    for (const link of routes.of(connection)!) {
      const hubs = endsOf.get(link)!.map(({ hub }) => hub);
      const [near, far] = (hubs[0]!.node === from.instance.node ? hubs : hubs.reverse()) as [
        OpenInstance,
        OpenInstance,
      ];
      const { carried, lanes } = ways.get(near)!;
      if (!lanes.has(queue)) lanes.set(queue, lanes.size);
      const index = carried.push({ name, type, lane: lanes.get(queue)!, priority }) - 1;
      split.push({ ...whole, from, to: hubPort(near, index, 'serialIn'), receiver: whole.to.instance.name });
      from = hubPort(far, index, 'serialOut');
    }
    split.push({ ...whole, from });
  }

  for (const pair of endsOf.values()) {
    for (const [side, { hub }] of pair.entries()) {
      const carried = { sends: ways.get(hub)!.carried, receives: ways.get(pair[1 - side]!.hub)!.carried };
      hub.config = { ...(hub.config as object), ...carried };
      hub.written = hub.written?.overlaid([carried]);
      sizeArrays(hub);
    }
  }
  return split;
}
