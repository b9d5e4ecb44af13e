import { writeUnsigned } from '../../common/big-endian.js';
import { Packer, continuesACall, forEachCall, type DataPacket } from './packer.js';
import { AT, CALL_COST, ahead, type Held, type Receipt } from './packets.js';
import type { LinkHubConfig } from './settings.js';

/** The sending half of a link: keeps each call until the peer has it, within a window for each lane. */
export class Sender {
  /** Accepted, and not yet acknowledged. */
  waiting = 0;
  retransmissions = 0;
  /** Of the next new packet. */
  sequence = 0;
  firstCall = 0;
  readonly #config: LinkHubConfig;
  /** Highest priority first. */
  readonly #packers: Packer[];
  readonly #packerOf: Packer[];
  readonly #laneOf: Uint16Array;
  /** By lane: the cost of what is waiting here or held by the peer. */
  readonly #used: Float64Array;
  /** Sent and not yet acknowledged, in order. */
  readonly #flight: DataPacket[] = [];
  #held: readonly Held[] = [];
  #crowded = false;

  constructor(config: LinkHubConfig) {
    const priorities = [...new Set(config.sends.map(({ priority }) => priority))].sort((a, b) => b - a);
    const spare: Uint8Array[] = [];
    this.#config = config;
    this.#packers = priorities.map(() => new Packer(config.packetBytes, spare));
    this.#packerOf = config.sends.map(({ priority }) => this.#packers[priorities.indexOf(priority)]!);
    this.#laneOf = Uint16Array.from(config.sends, ({ lane }) => lane);
    this.#used = new Float64Array(this.#laneOf.reduce((count, lane) => Math.max(count, lane + 1), 0));
  }

  /** Only news from the peer can let more go. */
  get awaitsNews(): boolean {
    return this.#flight.length > 0 || this.#held.length > 0;
  }

  /** A call of any size is taken while the window is not full. */
  hasRoom(port: number): boolean {
    return this.#used[this.#laneOf[port]!]! < this.#config.windowBytes && !this.#crowded;
  }

  accept(port: number, data: Uint8Array): void {
    this.#packerOf[port]!.add(port, data);
    this.#used[this.#laneOf[port]!]! += data.length + CALL_COST;
    this.waiting++;
  }

  /** The next packet to transmit, a lost one first, if any may go. It is taken as sent with `stamp`. */
  next(stamp: number): Uint8Array | undefined {
    let packet = this.#flight.find(({ state }) => state === 'lost');
    if (packet) this.retransmissions++;
    else packet = this.#takeNew();
    if (!packet) return undefined;
    packet.stamp = stamp;
    packet.state = 'sent';
    return packet.bytes.subarray(0, packet.length);
  }

  /** Returns whether anything was acknowledged or freed. */
  hear({ echo, next, arrived, held, crowded }: Receipt): boolean {
    const count = this.#flight.length - ahead(this.sequence, next);
    if (count < 0 || count > this.#flight.length) return false;
    for (const packet of this.#flight.splice(0, count)) this.#forget(packet);
    if (this.#config.delivery === 'reliable') {
      this.#flight.forEach((packet, i) => {
        if ((arrived[i >> 5]! >>> (i & 31)) & 1) packet.state = 'arrived';
        else if (ahead(echo, packet.stamp) > 0) packet.state = 'lost';
      });
    }
    const heldBefore = this.#heldCalls;
    this.#setHeld(held, crowded);
    return count > 0 || this.#heldCalls < heldBefore;
  }

  /** For a new session. Gives up what the old peer had been sent but had not delivered, and returns how many calls. */
  restart(): number {
    const before = this.waiting + this.#heldCalls;
    for (const packet of this.#flight.splice(0)) this.#forget(packet);
    this.#discardWhile(continuesACall);
    this.#setHeld([], false);
    this.sequence = 0;
    this.firstCall = 0;
    return before - this.waiting;
  }

  /** Returns how many calls. */
  discardUnsent(): number {
    const before = this.waiting;
    this.#discardWhile(() => true);
    return before - this.waiting;
  }

  get #heldCalls(): number {
    return this.#held.reduce((sum, { calls }) => sum + calls, 0);
  }

  #setHeld(held: readonly Held[], crowded: boolean): void {
    for (const { lane, cost } of this.#held) this.#used[lane]! -= cost;
    this.#held = held.filter(({ lane }) => lane < this.#used.length);
    for (const { lane, cost } of this.#held) this.#used[lane]! += cost;
    this.#crowded = crowded;
  }

  #takeNew(): DataPacket | undefined {
    if (this.#flight.length >= this.#config.flightPackets) return undefined;
    const packet = this.#packers.find((packer) => packer.peek())?.shift();
    if (!packet) return undefined;
    writeUnsigned(packet.bytes, AT.sequence, 4, this.sequence);
    writeUnsigned(packet.bytes, AT.firstCall, 4, this.firstCall);
    this.sequence = (this.sequence + 1) >>> 0;
    this.firstCall = (this.firstCall + packet.calls) >>> 0;
    this.#flight.push(packet);
    return packet;
  }

  #discardWhile(condition: (packet: DataPacket) => boolean): void {
    for (const packer of this.#packers) {
      for (let packet = packer.peek(); packet && condition(packet); packet = packer.peek())
        this.#forget(packer.shift()!);
    }
  }

  #forget(packet: DataPacket): void {
    forEachCall(packet, this.#free);
    this.waiting -= packet.calls;
    this.#packers[0]!.recycle(packet);
  }

  readonly #free = (port: number, cost: number): void => {
    this.#used[this.#laneOf[port]!]! -= cost;
  };
}
