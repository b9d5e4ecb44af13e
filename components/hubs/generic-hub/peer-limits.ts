import {
  Cmd,
  Com,
  Log,
  Tlm,
  serializerOf,
  type Directory,
  type Type,
  type WireProfile,
} from '../../../framework/index.js';
import { OVERHEAD_BYTES } from '../../framing/fprime/frame.js';
import { HUB_OUTPUTS, HUB_TYPE, HubFormat, peerOutputName } from './hub-message.js';
import type { HubConfig } from './settings.js';

const ID_BYTES = 4;
const CONTEXT_BYTES = 4;
/** The ports that carry bytes which C++ keeps in a com buffer, or in a part of one. */
const PACKET_PORTS: readonly PacketPort[] = [Com, Cmd, Log, Tlm];

type Peer = NonNullable<HubConfig['peer']>;

interface PacketPort {
  readonly name: string;
  readonly args: Type;
}

/** The hub whose peer it is. */
interface Hub {
  readonly name: string;
  readonly wire: WireProfile;
  readonly topology: Directory;
}

/** How one kind of message holds its content. */
interface Layout {
  /** What the payload holds besides. */
  readonly overhead: number;
  /** What the content shares the peer's com buffer with. Undefined if it does not go into one. */
  readonly besideInComBuffer?: number;
}

/** The most that the peer takes in one type of message. */
interface SizeLimit {
  /** Of the call, the buffer, the event's arguments, the channel's value or the packet. */
  readonly maxContent: number;
  /** What the payload holds besides. */
  readonly overhead: number;
  /** The key of `peer` that sets it. */
  readonly key: string;
}

export interface Refusal {
  readonly kind: 'TOO_LARGE' | 'BAD_PORT';
  readonly reason: string;
  readonly detail: string;
}

/** What a C++ hub can take. It asserts on most of what it cannot, which ends its whole deployment. */
export class PeerLimits {
  /** By message type. */
  readonly #sizes: readonly (SizeLimit | undefined)[];
  /** By index, for the serial ports that carry one of `PACKET_PORTS`. */
  readonly #packetSizes = new Map<number, SizeLimit | undefined>();
  /** By message type. Undefined if the configuration does not say. */
  readonly #connected: readonly ReadonlySet<number>[] | undefined;

  constructor(peer: Peer, { name, wire, topology }: Hub) {
    const { connected } = peer;
    this.#sizes = HUB_OUTPUTS.map((_, type) => sizeLimitOf(layoutOfMessage(type, wire), peer, wire));
    this.#connected = connected && HUB_OUTPUTS.map((output) => indicesOf(connected[output]));
    const { serialCallers = [] } = topology.instances.find((instance) => instance.name === name) ?? {};
    for (const { index, type } of serialCallers) {
      const port = PACKET_PORTS.find((known) => known.name === type);
      if (port) this.#packetSizes.set(index, sizeLimitOf(layoutOfCall(port, wire), peer, wire));
    }
  }

  sizeLimit(type: number, port: number): SizeLimit | undefined {
    const packetSize = type === HUB_TYPE.port ? this.#packetSizes.get(port) : undefined;
    return packetSize ?? this.#sizes[type];
  }

  isConnected(type: number, port: number): boolean {
    return this.#connected?.[type]!.has(port) ?? true;
  }

  /** Why a message must not be sent, if it must not. */
  refusalOf(type: number, port: number, payloadBytes: number): Refusal | undefined {
    if (!this.isConnected(type, port))
      return { kind: 'BAD_PORT', reason: 'its output is not in peer.connected', detail: peerOutputName(type, port) };
    const limit = this.sizeLimit(type, port);
    if (!limit || payloadBytes - limit.overhead <= limit.maxContent) return undefined;
    return {
      kind: 'TOO_LARGE',
      reason: `it is larger than peer.${limit.key} allows`,
      detail: `${payloadBytes - limit.overhead} bytes for ${peerOutputName(type, port)}, against ${limit.maxContent}`,
    };
  }
}

function indicesOf(connected: boolean | readonly number[]): Set<number> {
  if (typeof connected !== 'boolean') return new Set(connected);
  return new Set(connected ? [0] : []);
}

/** F´ sizes its buffers for arguments and values as the com buffer less a descriptor and an id. */
function layoutOfCall(port: PacketPort, wire: WireProfile): Layout {
  return {
    overhead: serializerOf(port.args, wire).minBytes,
    besideInComBuffer: port === Com ? 0 : wire.descriptorBytes + ID_BYTES,
  };
}

function layoutOfMessage(type: number, wire: WireProfile): Layout {
  if (type === HUB_TYPE.event) return layoutOfCall(Log, wire);
  if (type === HUB_TYPE.telemetry) return layoutOfCall(Tlm, wire);
  return type === HUB_TYPE.command ? { overhead: CONTEXT_BYTES, besideInComBuffer: 0 } : { overhead: 0 };
}

function sizeLimitOf({ overhead, besideInComBuffer }: Layout, peer: Peer, wire: WireProfile): SizeLimit | undefined {
  const { comBufferBytes = Infinity, datagramBytes = Infinity, frameBytes = Infinity } = peer;
  const besideContent = new HubFormat(wire.sizeBytes).headerBytes + overhead;
  const rooms = {
    comBufferBytes: besideInComBuffer === undefined ? Infinity : comBufferBytes - besideInComBuffer,
    datagramBytes: datagramBytes - besideContent,
    frameBytes: frameBytes - OVERHEAD_BYTES - wire.descriptorBytes - besideContent,
  };
  const [key, maxContent] = Object.entries(rooms).reduce((least, room) => (room[1] < least[1] ? room : least));
  return maxContent === Infinity ? undefined : { maxContent, overhead, key };
}
