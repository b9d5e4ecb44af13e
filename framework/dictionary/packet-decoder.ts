import { codecOf, requireEnd } from '../codec/codec.js';
import { Reader, type Codec } from '../codec/cursor.js';
import { maxSizeOf, minSizeOf } from '../codec/sizes.js';
import type { Severity } from '../component/standard-ports.js';
import { compileFormat } from '../format/format.js';
import { ValueError } from '../types/errors.js';
import type { Time } from '../types/time.js';
import type { Dictionary } from './dictionary.js';
import { DESCRIPTORS, readTime, readUnsigned } from './headers.js';
import { fieldsOf } from './shapes.js';

// These two are the runtime's EventRecord and TelemetryRecord, which this layer cannot import.
interface DecodedEvent {
  readonly kind: 'event';
  readonly node: string;
  readonly time: Time;
  readonly name: string;
  readonly severity: Severity;
  readonly args: Readonly<Record<string, unknown>>;
  readonly text: string;
}

interface DecodedValue {
  readonly kind: 'telemetry';
  readonly node: string;
  readonly time: Time;
  readonly name: string;
  readonly value: unknown;
}

/** Why an event, a channel's value or a packet was left out. */
interface PacketProblem {
  readonly kind: 'unknown-id' | 'bad-packet';
  readonly what: 'event' | 'channel' | 'packet';
  /** Absent if the bytes end before it. */
  readonly id?: number;
  readonly message: string;
}

/** Where a decoder's records go. */
interface PacketListener {
  /** The `node` of each record. */
  readonly node: string;
  event(record: DecodedEvent): void;
  telemetry(record: DecodedValue): void;
  problem(problem: PacketProblem): void;
}

interface CompiledEvent {
  readonly name: string;
  readonly severity: Severity;
  readonly codec: Codec;
  readonly format: (values: readonly unknown[]) => string;
}

interface CompiledChannel {
  readonly name: string;
  readonly id: number;
  readonly codec: Codec;
  readonly maxBytes: number;
  readonly hasFixedSize: boolean;
}

type What = PacketProblem['what'];

/**
 * Turns a vehicle's packets into records. Bad bytes never make it throw: they are reported as a problem. It keeps nothing
 * of a packet, and compiles an entry of the dictionary when that first occurs.
 */
export class PacketDecoder {
  readonly #dictionary: Dictionary;
  readonly #listener: PacketListener;
  readonly #events = new Map<number, CompiledEvent>();
  readonly #channels = new Map<number, CompiledChannel>();

  constructor(dictionary: Dictionary, listener: PacketListener) {
    this.#dictionary = dictionary;
    this.#listener = listener;
  }

  /** Takes a whole packet, descriptor first. Gives false for a kind that is neither events nor telemetry. */
  decode(packet: Uint8Array): boolean {
    const reader = new Reader(packet);
    const descriptor = this.#readId(reader, this.#dictionary.wire.descriptorBytes, 'packet');
    if (descriptor === DESCRIPTORS.event) this.#eventPacket(reader);
    else if (descriptor === DESCRIPTORS.telemetry) this.#channelsPacket(reader);
    else if (descriptor === DESCRIPTORS.telemetryPacket) this.#fixedPacket(reader);
    else return descriptor === undefined;
    return true;
  }

  #eventPacket(reader: Reader): void {
    const id = this.#readId(reader, this.#dictionary.widths.eventId, 'event');
    if (id === undefined) return;
    const time = this.#readTime(reader, 'event', id);
    if (!time) return;
    const event = this.#eventOf(id);
    if (!event) return this.#unknown('event', id);
    let args: Record<string, unknown>;
    try {
      args = event.codec.read(reader) as Record<string, unknown>;
      requireEnd(reader);
    } catch (error) {
      return this.#bad('event', id, error);
    }
    const { name, severity, format } = event;
    const text = format(Object.values(args));
    this.#listener.event({ kind: 'event', node: this.#listener.node, time, name, severity, args, text });
  }

  /** Each value follows its own id and time. It has no length, so only its type tells where the next one starts. */
  #channelsPacket(reader: Reader): void {
    while (reader.remaining > 0) {
      const id = this.#readId(reader, this.#dictionary.widths.channelId, 'channel');
      if (id === undefined) return;
      const time = this.#readTime(reader, 'channel', id);
      if (!time) return;
      const channel = this.#channelOf(id);
      if (!channel)
        return this.#unknown('channel', id, ` The last ${reader.remaining} byte(s) of its packet are skipped.`);

      const remainingAfter = reader.remaining - channel.maxBytes;
      if (this.#readValue(channel, time, reader)) continue;
      if (!channel.hasFixedSize || remainingAfter < 0) return;
      reader.take(reader.remaining - remainingAfter);
    }
  }

  /** The packetizer's kind: one id and time, and then each channel in a place as large as its largest value. */
  #fixedPacket(reader: Reader): void {
    const id = this.#readId(reader, this.#dictionary.widths.packetId, 'packet');
    if (id === undefined) return;
    const time = this.#readTime(reader, 'packet', id);
    if (!time) return;
    const packet = this.#dictionary.packets.byId(id);
    if (!packet) return this.#unknown('packet', id);

    const channels = packet.channels.map((channel) => this.#channelOf(channel.id)!);
    const size = channels.reduce((sum, channel) => sum + channel.maxBytes, 0);
    if (reader.remaining !== size) {
      return this.#bad(
        'packet',
        id,
        new ValueError(`its channels take ${size} byte(s), but it has ${reader.remaining}`),
      );
    }
    for (const channel of channels) this.#readPlace(channel, time, reader.view(channel.maxBytes));
  }

  #readPlace(channel: CompiledChannel, time: Time, bytes: Uint8Array): void {
    let value: unknown;
    try {
      value = channel.codec.read(new Reader(bytes));
    } catch (error) {
      // The place of a channel that was never written holds zeros, which need not be a value of an enum.
      if (bytes.some((byte) => byte !== 0)) this.#bad('channel', channel.id, error);
      return;
    }
    this.#deliver(channel, time, value);
  }

  /** Gives whether the value was good. */
  #readValue(channel: CompiledChannel, time: Time, reader: Reader): boolean {
    let value: unknown;
    try {
      value = channel.codec.read(reader);
    } catch (error) {
      this.#bad('channel', channel.id, error);
      return false;
    }
    this.#deliver(channel, time, value);
    return true;
  }

  #deliver({ name }: CompiledChannel, time: Time, value: unknown): void {
    this.#listener.telemetry({ kind: 'telemetry', node: this.#listener.node, time, name, value });
  }

  #readId(reader: Reader, width: number, what: What): number | undefined {
    if (reader.remaining >= width) return readUnsigned(reader, width);
    const message = `A packet of ${reader.bytes.length} byte(s) ends in the middle of a header.`;
    this.#listener.problem({ kind: 'bad-packet', what, message });
    return undefined;
  }

  #readTime(reader: Reader, what: What, id: number): Time | undefined {
    try {
      return readTime(reader, this.#dictionary.widths);
    } catch (error) {
      this.#bad(what, id, error);
      return undefined;
    }
  }

  #eventOf(id: number): CompiledEvent | undefined {
    const known = this.#events.get(id);
    if (known) return known;
    const entry = this.#dictionary.events.byId(id);
    if (!entry) return undefined;
    const compiled = {
      name: entry.name,
      severity: entry.severity,
      codec: codecOf(entry.args, this.#dictionary.wire),
      format: compileFormat(entry.format, Object.values(fieldsOf(entry.args))),
    };
    this.#events.set(id, compiled);
    return compiled;
  }

  #channelOf(id: number): CompiledChannel | undefined {
    const known = this.#channels.get(id);
    if (known) return known;
    const { channels, wire } = this.#dictionary;
    const entry = channels.byId(id);
    if (!entry) return undefined;
    const maxBytes = maxSizeOf(entry.type, wire);
    const hasFixedSize = maxBytes === minSizeOf(entry.type, wire);
    const compiled = { name: entry.name, id, codec: codecOf(entry.type, wire), maxBytes, hasFixedSize };
    this.#channels.set(id, compiled);
    return compiled;
  }

  #unknown(what: What, id: number, consequence = ''): void {
    const message = `The dictionary has no ${what} with the id ${hex(id)}.${consequence}`;
    this.#listener.problem({ kind: 'unknown-id', what, id, message });
  }

  #bad(what: What, id: number, error: unknown): void {
    if (!(error instanceof ValueError)) throw error;
    const { events, channels, packets } = this.#dictionary;
    const name = { event: events, channel: channels, packet: packets }[what].byId(id)?.name ?? hex(id);
    const message = `The ${what} ${name} does not fit the dictionary: ${error.message}.`;
    this.#listener.problem({ kind: 'bad-packet', what, id, message });
  }
}

function hex(id: number): string {
  return `0x${id.toString(16)}`;
}
