import { codecOf } from '../../../framework/codec/codec.js';
import { Reader } from '../../../framework/codec/cursor.js';
import { maxSizeOf } from '../../../framework/codec/sizes.js';
import type { Dictionary } from '../../../framework/dictionary/dictionary.js';
import { DESCRIPTORS, readTime, readUnsigned } from '../../../framework/dictionary/headers.js';
import { ValueError } from '../../../framework/types/errors.js';

/** The size of the length that a ComLogger writes before a packet. */
export const LENGTH_BYTES = 2;
const PACKETS_SAMPLED = 64;
const DECODED: readonly number[] = [DESCRIPTORS.event, DESCRIPTORS.telemetry, DESCRIPTORS.telemetryPacket];

export function lengthAt(bytes: Uint8Array, at: number): number {
  return (bytes[at]! << 8) | bytes[at + 1]!;
}

/** Gives undefined in place of the error for bytes that hold no such value. */
function unlessBad<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof ValueError) return undefined;
    throw error;
  }
}

/** Tells where packets start and end from their contents, for bytes that have no framing or have lost it. */
export class PacketBounds {
  readonly #dictionary: Dictionary;

  constructor(dictionary: Dictionary) {
    this.#dictionary = dictionary;
  }

  /** Whether a log that starts with `bytes` has a length before each packet, as most of its first packets tell. */
  hasLengths(bytes: Uint8Array): boolean {
    let packets = 0;
    let withLength = 0;
    for (let at = 0; at < bytes.length && packets < PACKETS_SAMPLED; at++) {
      if (!this.startsKnownPacket(bytes, at)) continue;
      packets++;
      if (at < LENGTH_BYTES || !this.startsStoredPacket(bytes, at - LENGTH_BYTES)) continue;
      withLength++;
      // Within a packet, a value of 1 and the channel after it look like the start of another.
      at += lengthAt(bytes, at - LENGTH_BYTES);
    }
    return 2 * withLength >= packets;
  }

  /** Whether a known packet starts at `at`, after a length that is its own. */
  startsStoredPacket(bytes: Uint8Array, at: number): boolean {
    const start = at + LENGTH_BYTES;
    if (!this.startsKnownPacket(bytes, start)) return false;
    const size = lengthAt(bytes, at);
    return this.sizeOf(bytes.subarray(start, start + size)) === size;
  }

  /** Whether an event or telemetry with a known id and a valid time starts at `at`. */
  startsKnownPacket(bytes: Uint8Array, at: number): boolean {
    const { wire, widths, events, channels, packets } = this.#dictionary;
    // This turns nearly every place in a damaged stretch away, and costs little.
    if (!DECODED.includes(bytes[at + wire.descriptorBytes - 1] ?? -1)) return false;
    const reader = new Reader(bytes.subarray(at));
    const isKnown = (): boolean => {
      const descriptor = readUnsigned(reader, wire.descriptorBytes);
      if (descriptor === DESCRIPTORS.event) return events.byId(readUnsigned(reader, widths.eventId)) !== undefined;
      if (descriptor === DESCRIPTORS.telemetry)
        return channels.byId(readUnsigned(reader, widths.channelId)) !== undefined;
      if (descriptor !== DESCRIPTORS.telemetryPacket) return false;
      return packets.byId(readUnsigned(reader, widths.packetId)) !== undefined;
    };
    return unlessBad(() => (isKnown() ? readTime(reader, widths) : undefined)) !== undefined;
  }

  /** The size of the event or telemetry that `bytes` start with. Undefined if the dictionary cannot tell. */
  sizeOf(bytes: Uint8Array): number | undefined {
    if (!this.startsKnownPacket(bytes, 0)) return undefined;
    const { wire, widths, events, packets } = this.#dictionary;
    const reader = new Reader(bytes);
    const descriptor = readUnsigned(reader, wire.descriptorBytes);
    if (descriptor === DESCRIPTORS.telemetry) return this.#sizeOfChannels(reader);

    const isEvent = descriptor === DESCRIPTORS.event;
    const id = readUnsigned(reader, isEvent ? widths.eventId : widths.packetId);
    readTime(reader, widths);
    return unlessBad(() => {
      if (isEvent) codecOf(events.byId(id)!.args, wire).read(reader);
      else for (const { type } of packets.byId(id)!.channels) reader.take(maxSizeOf(type, wire));
      return bytes.length - reader.remaining;
    });
  }

  /** A packet can have any number of channels. It ends where the bytes are no channel's, or begin another packet. */
  #sizeOfChannels(reader: Reader): number | undefined {
    const { wire, widths, channels } = this.#dictionary;
    const takeChannel = (): boolean => {
      if (reader.remaining < widths.channelId) return false;
      const channel = channels.byId(readUnsigned(reader, widths.channelId));
      if (!channel) return false;
      readTime(reader, widths);
      codecOf(channel.type, wire).read(reader);
      return true;
    };
    let size: number | undefined;
    while (unlessBad(takeChannel)) {
      size = reader.bytes.length - reader.remaining;
      if (this.startsKnownPacket(reader.bytes, size)) break;
    }
    return size;
  }
}
