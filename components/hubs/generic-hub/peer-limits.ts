import { Log, Tlm, serializerOf, type WireProfile } from '../../../framework/index.js';
import { OVERHEAD_BYTES } from '../../framing/fprime/frame.js';
import { HUB_OUTPUTS, HUB_TYPE, HubFormat, peerOutputName } from './hub-message.js';
import type { HubConfig } from './settings.js';

const ID_BYTES = 4;
const CONTEXT_BYTES = 4;

/** The most that the peer takes in one type of message. */
export interface SizeLimit {
  /** Of the call, the buffer, the event's arguments, the channel's value or the command's packet. */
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
  /** By message type. Undefined if the configuration does not say. */
  readonly #connected: readonly ReadonlySet<number>[] | undefined;

  constructor(peer: NonNullable<HubConfig['peer']>, wire: WireProfile) {
    const { connected } = peer;
    this.#sizes = HUB_OUTPUTS.map((_, type) => sizeLimitOf(type, peer, wire));
    this.#connected = connected && HUB_OUTPUTS.map((name) => indicesOf(connected[name]));
  }

  sizeLimit(type: number): SizeLimit | undefined {
    return this.#sizes[type];
  }

  isConnected(type: number, port: number): boolean {
    return this.#connected?.[type]!.has(port) ?? true;
  }

  /** Why a message must not be sent, if it must not. */
  refusalOf(type: number, port: number, payloadBytes: number): Refusal | undefined {
    if (!this.isConnected(type, port))
      return { kind: 'BAD_PORT', reason: 'its output is not in peer.connected', detail: peerOutputName(type, port) };
    const limit = this.#sizes[type];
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

function overheadOf(type: number, wire: WireProfile): number {
  if (type === HUB_TYPE.event) return serializerOf(Log.args, wire).minBytes;
  if (type === HUB_TYPE.telemetry) return serializerOf(Tlm.args, wire).minBytes;
  return type === HUB_TYPE.command ? CONTEXT_BYTES : 0;
}

/** F´ sizes its buffers for arguments and values as the com buffer less a descriptor and an id. */
function roomInComBuffer(type: number, comBufferBytes: number, wire: WireProfile): number {
  if (type === HUB_TYPE.event || type === HUB_TYPE.telemetry) return comBufferBytes - wire.descriptorBytes - ID_BYTES;
  return type === HUB_TYPE.command ? comBufferBytes : Infinity;
}

function sizeLimitOf(type: number, peer: NonNullable<HubConfig['peer']>, wire: WireProfile): SizeLimit | undefined {
  const { comBufferBytes = Infinity, datagramBytes = Infinity, frameBytes = Infinity } = peer;
  const overhead = overheadOf(type, wire);
  const besideContent = new HubFormat(wire.sizeBytes).headerBytes + overhead;
  const rooms = {
    comBufferBytes: roomInComBuffer(type, comBufferBytes, wire),
    datagramBytes: datagramBytes - besideContent,
    frameBytes: frameBytes - OVERHEAD_BYTES - wire.descriptorBytes - besideContent,
  };
  const [key, maxContent] = Object.entries(rooms).reduce((least, room) => (room[1] < least[1] ? room : least));
  return maxContent === Infinity ? undefined : { maxContent, overhead, key };
}
