// What `tprime check` says of a hub's connections.

import { describeWire } from '../../../config/wire-profiles.js';
import { serializerOf, type Review, type ReviewedEnd, type Type } from '../../../framework/index.js';
import { HUB_INPUTS, HUB_TYPE, peerOutputName } from './hub-message.js';
import { PeerLimits } from './peer-limits.js';
import { hasBacklog, type HubConfig } from './settings.js';

const NAMES_LISTED = 3;
/** A port that can hold this much carries packets or other bytes, and says nothing of their size. */
const OPEN_SIZE = 0xffff;

/** Something that a connection can send, with the most bytes that it takes. */
interface Content {
  readonly name: string;
  readonly maxBytes: number;
}

function contentsOf({ instance, name, port, events = {} }: ReviewedEnd, type: number, review: Review): Content[] {
  const sizeOf = (of: Type): number => serializerOf(of, review.wire).maxBytes;
  if (name === '$log')
    return Object.entries(events).map(([event, { args }]) => ({
      name: `${instance}.${event}`,
      maxBytes: sizeOf(args),
    }));
  if (name === '$tlm') {
    const { channels = [] } = review.topology.instances.find((info) => info.name === instance) ?? {};
    return channels.map((channel) => ({ name: `${instance}.${channel.name}`, maxBytes: channel.maxBytes }));
  }
  const maxBytes = sizeOf(port.args);
  return type === HUB_TYPE.port && maxBytes < OPEN_SIZE ? [{ name: `${instance}.${name}`, maxBytes }] : [];
}

function listed(contents: readonly Content[]): string {
  const named = contents.slice(0, NAMES_LISTED).map(({ name, maxBytes }) => `${name} (up to ${maxBytes} bytes)`);
  const others = contents.length - named.length;
  return others > 0 ? `${named.join(', ')} and ${others} more` : named.join(', ');
}

/** What can go wrong with the messages of one connection to the hub. */
function risksOf(from: ReviewedEnd, to: ReviewedEnd, limits: PeerLimits, review: Review): string[] {
  const type = HUB_INPUTS.indexOf(to.name as (typeof HUB_INPUTS)[number]);
  if (type < 0) return [];
  const output = peerOutputName(type, to.index);
  if (!limits.isConnected(type, to.index))
    return [`${review.name} will refuse all that it gets for the peer's ${output}, which is not in peer.connected.`];

  const risks: string[] = [];
  if (type >= HUB_TYPE.command && review.wire.frameworkEnum === 'I32')
    risks.push(`A hub of ${describeWire(review.wire)} asserts on what ${to.name} sends. Use a serial port instead.`);
  if (type === HUB_TYPE.port && serializerOf(from.port.args, review.wire).maxBytes === Infinity)
    risks.push(`${from.port.name} holds an FwBuffer, which C++ cannot read in a port call. Send it through bufferIn.`);
  const limit = limits.sizeLimit(type, to.index);
  const large = limit ? contentsOf(from, type, review).filter(({ maxBytes }) => maxBytes > limit.maxContent) : [];
  if (limit && large.length > 0) {
    risks.push(
      `${listed(large)} can exceed the ${limit.maxContent} bytes that peer.${limit.key} leaves, ` +
        `and ${review.name} refuses each one that does.`,
    );
  }
  return risks;
}

function warnOfConnections(review: Review, limits: PeerLimits): void {
  // A pattern makes many connections from one line.
  const said = new Set<string>();
  for (const { from, to, warn } of review.connections) {
    if (to.instance !== review.name) continue;
    for (const risk of risksOf(from, to, limits, review)) {
      if (!said.has(risk)) warn(risk);
      said.add(risk);
    }
  }
}

/** A framer that holds frames always has room, so behind it the hub cannot tell that the peer is away. */
function warnOfHoldingFramer({ name, connections, warn }: Review): void {
  const targetOf = (output: string): ReviewedEnd | undefined =>
    connections.find(({ from }) => from.instance === name && from.name === output)?.to;
  const framer = targetOf('toBufferDriver');
  const { holdWhileDown = false } = (framer?.config ?? {}) as { holdWhileDown?: boolean };
  if (!framer || !holdWhileDown || targetOf('driverRoom')) return;
  warn(
    `${framer.instance} holds what ${name} sends while the peer is away, and then sends it all at once. ` +
      `Connect ${name}.driverRoom to the driver's send.`,
  );
}

export function reviewHub(review: Review): void {
  const config = review.config as HubConfig;
  if (config.peer) warnOfConnections(review, new PeerLimits(config.peer, review));
  if (hasBacklog(config)) warnOfHoldingFramer(review);
}
