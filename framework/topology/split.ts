// The rewrite behind links: connections between nodes become connections to and from hubs.

import { REPLY_PORT, portsOf } from '../component/port-table.js';
import { groupBy } from '../containers/group-by.js';
import { sizeArrays } from './check/instances.js';
import type { Link } from './check/links.js';
import type { OpenConnection, OpenEndpoint, OpenInstance } from './check/parts.js';
import type { Routes } from './check/routes.js';
import { describeCrossing, describeReplies, type Crossing, type Handling } from './crossing.js';
import { findCommandExchanges } from './exchanges.js';
import type { BuiltEnd } from './link-ends.js';
import type { Connection, Endpoint, RemoteEnd } from './model.js';

/** A connection between nodes, with the links that it takes. */
interface Journey extends Crossing {
  readonly connection: OpenConnection;
  readonly links: readonly Link[];
  exchange?: RemoteEnd['exchange'];
}

/** One direction of one link. */
interface Way {
  readonly carried: (Pick<Crossing, 'name' | 'type'> & Handling & { readonly lane: number })[];
  readonly lanes: Map<string, number>;
  /** The nodes that the far end hears of this way. */
  readonly news: string[];
}

function hubPort(hub: OpenInstance, index: number, name: 'serialIn' | 'serialOut'): Endpoint {
  const { inputs, outputs } = portsOf(hub.component);
  return { instance: hub, port: (inputs.get(name) ?? outputs.get(name))!, index };
}

function newReplyPort(instance: OpenInstance, side: 'inputs' | 'outputs'): OpenEndpoint {
  const port = portsOf(instance.component)[side].get(REPLY_PORT)!;
  const index = instance.sizes.get(port) ?? 0;
  instance.sizes.set(port, index + 1);
  return { instance, port, index };
}

function replyJourney(request: Journey): Journey {
  const { from, to, field } = request.connection;
  const connection = {
    from: newReplyPort(to.instance, 'outputs'),
    to: newReplyPort(from.instance, 'inputs'),
    ordersStart: false,
    field,
  };
  const exchange = { name: request.name, carries: 'replies' } as const;
  return { ...describeReplies(request), connection, links: request.links.toReversed(), exchange };
}

function planJourneys(connections: readonly OpenConnection[], routes: Routes): Journey[] {
  const journeys = new Map<OpenConnection, Journey>();
  for (const connection of connections) {
    if (connection.from.instance.node === connection.to.instance.node) continue;
    journeys.set(connection, { ...describeCrossing(connection), connection, links: routes.of(connection)! });
  }
  if (journeys.size === 0) return [];
  for (const [commands, responses] of findCommandExchanges(connections)) {
    const { name } = journeys.get(commands)!;
    journeys.get(commands)!.exchange = { name, carries: 'commands' };
    journeys.get(responses)!.exchange = { name, carries: 'responses' };
  }
  const requests = [...journeys.values()].filter(({ connection }) => connection.from.port.port.request);
  for (const request of requests) request.exchange = { name: request.name, carries: 'requests' };
  // By name, so that ends whose files list them in another order still agree.
  const all = [...journeys.values(), ...requests.map(replyJourney)];
  return all.sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
}

function remoteEnd({ connection, links, handling, exchange }: Journey, side: RemoteEnd['side']): RemoteEnd {
  const { node } = (side === 'sender' ? connection.to : connection.from).instance;
  const lossy = links.some(({ options }) => (options as { delivery?: string }).delivery === 'best-effort');
  return { side, node, lossy, depth: handling.depth, exchange };
}

function withoutAbsent<T extends object>(record: T): T {
  return Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined)) as T;
}

/** Returns connections of which none leaves its node, and tells each hub what it carries. */
export function splitAtLinks(
  connections: readonly OpenConnection[],
  ends: readonly BuiltEnd[],
  routes: Routes,
): Connection[] {
  const endsOf = groupBy(ends, ({ link }) => link);
  const ways = new Map<OpenInstance, Way>(ends.map(({ hub }) => [hub, { carried: [], lanes: new Map(), news: [] }]));
  const hubOn = (link: Link, node: string): OpenInstance => endsOf.get(link)!.find(({ hub }) => hub.node === node)!.hub;
  const otherHub = (link: Link, near: OpenInstance): OpenInstance =>
    endsOf.get(link)!.find(({ hub }) => hub !== near)!.hub;
  // Every endpoint has its index by now.
  const local = connections.filter(
    ({ from, to }) => from.instance.node === to.instance.node,
  ) as unknown as Connection[];
  const split = ends.flatMap((end) => end.connections).concat(local);

  for (const journey of planJourneys(connections, routes)) {
    const { name, type, queue, handling, links } = journey;
    const whole = journey.connection as unknown as Connection;
    let { from } = whole;
    for (const link of links) {
      const near = hubOn(link, from.instance.node);
      const { carried, lanes } = ways.get(near)!;
      if (!lanes.has(queue)) lanes.set(queue, lanes.size);
      // Where the receiver is the next link's hub, that one applies the input's policy.
      const onFull = link === links.at(-1) ? handling.onFull : (handling.onFull ?? 'receiver');
      const index = carried.length;
      carried.push(withoutAbsent({ name, type, lane: lanes.get(queue)!, ...handling, onFull }));
      const remote = from === whole.from ? remoteEnd(journey, 'sender') : undefined;
      split.push({ ...whole, from, to: hubPort(near, index, 'serialIn'), receiver: whole.to.instance.name, remote });
      from = hubPort(otherHub(link, near), index, 'serialOut');
    }
    split.push({ ...whole, from, remote: remoteEnd(journey, 'receiver') });
  }

  for (const subject of new Set(ends.map(({ hub }) => hub.node))) {
    for (const { link, to } of routes.newsOf(subject)) ways.get(hubOn(link, to))!.news.push(subject);
  }

  for (const { link, hub } of ends) {
    const outward = ways.get(hub)!;
    const inward = ways.get(otherHub(link, hub))!;
    const duties = { sends: outward.carried, receives: inward.carried, tellsOf: outward.news, hearsOf: inward.news };
    hub.config = { ...(hub.config as object), ...duties };
    hub.written = hub.written?.overlaid([duties]);
    sizeArrays(hub);
  }
  return split;
}
