import type { BodyPacket } from './transfer.js';

const MAX_PACKETS = 1024;
const MAX_BYTES = 1024 * 1024;

const sizeOf = (packet: BodyPacket): number => (packet.kind === 'DATA' ? packet.data.length : 0);

/** Holds the packets that come while no uplink is in progress, since their START may be just behind them. */
export class EarlyPackets {
  readonly #held: { packet: BodyPacket; until: number }[] = [];
  readonly #dropped: (packet: BodyPacket) => void;
  #bytes = 0;

  constructor(dropped: (packet: BodyPacket) => void) {
    this.#dropped = dropped;
  }

  /** When the oldest one expires. */
  get deadline(): number {
    return this.#held[0]?.until ?? Infinity;
  }

  hold(packet: BodyPacket, until: number): void {
    // The data is a view of a buffer that is about to be released.
    const kept = packet.kind === 'DATA' ? { ...packet, data: new Uint8Array(packet.data) } : packet;
    this.#held.push({ packet: kept, until });
    this.#bytes += sizeOf(packet);
    while (this.#held.length > MAX_PACKETS || this.#bytes > MAX_BYTES) this.#dropOldest();
  }

  /** Drops those that are held until `now` or earlier. */
  expire(now = Infinity): void {
    while (this.#held.length > 0 && this.deadline <= now) this.#dropOldest();
  }

  take(): BodyPacket[] {
    this.#bytes = 0;
    return this.#held.splice(0).map(({ packet }) => packet);
  }

  #dropOldest(): void {
    const { packet } = this.#held.shift()!;
    this.#bytes -= sizeOf(packet);
    this.#dropped(packet);
  }
}
