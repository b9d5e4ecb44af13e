import type { Time } from '../../../framework/index.js';
import { compareTimes } from '../../common/compare-times.js';
import { packetOf, taggedEntry, type Wire } from '../../common/packets.js';
import type { PacketLayout } from './packet-set.js';

const PACKETIZED_TELEMETRY = 4;

/** The latest values of one packet's channels, each at its fixed place. */
export class Packet {
  readonly id: number;
  readonly group: number;
  /** By channel id. */
  readonly #slots = new Map<number, Uint8Array>();
  readonly #values: Uint8Array;
  #sentTime: Time | undefined;
  /** The newest time written since it was last taken. Values from before have no say, so a clock that is set back is followed. */
  #newTime: Time | undefined;
  #changed = false;

  constructor({ id, group, channels }: PacketLayout) {
    this.id = id;
    this.group = group;
    this.#values = new Uint8Array(channels.reduce((sum, { maxBytes }) => sum + maxBytes, 0));
    let at = 0;
    for (const { id, maxBytes, blank = '' } of channels) {
      const slot = this.#values.subarray(at, at + maxBytes);
      slot.set(Buffer.from(blank, 'hex'));
      this.#slots.set(id, slot);
      at += maxBytes;
    }
  }

  /** Whether a channel has been written since the packet was last taken. */
  get changed(): boolean {
    return this.#changed;
  }

  /** The time of its newest value. Undefined until a channel has been written. */
  get time(): Time | undefined {
    return this.#newTime ?? this.#sentTime;
  }

  write(channel: number, value: Uint8Array, time: Time | undefined): void {
    this.#slots.get(channel)!.fill(0, value.length).set(value);
    if (time && (!this.#newTime || compareTimes(time, this.#newTime) > 0)) this.#newTime = time;
    this.#changed = true;
  }

  take(wire: Wire, time: Time): Uint8Array {
    this.#changed = false;
    this.#sentTime = this.time;
    this.#newTime = undefined;
    // A channel's entry is laid out alike, but for two more bytes of id.
    return packetOf(wire, PACKETIZED_TELEMETRY, taggedEntry(this.id, time, this.#values).subarray(2));
  }
}
