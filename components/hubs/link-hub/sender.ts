import { FwBuffer } from '../../../framework/index.js';
import { writeUnsigned } from '../../common/big-endian.js';
import { forEachCall, type DataPacket } from './call-queue.js';
import { FlightLimit } from './flight-limit.js';
import { Outbox } from './outbox.js';
import { AT, KIND, NO_BACKLOG, ahead, type Backlog, type Receipt } from './packets.js';
import type { LinkHubConfig } from './settings.js';
import { Windows } from './windows.js';

interface SentPacket {
  readonly packet: DataPacket;
  state: 'sent' | 'lost' | 'arrived';
  /** Of its latest transmission. */
  stamp: number;
  /** Undefined once it has been repeated, since an acknowledgement could then be for either copy. */
  sentAt: number | undefined;
  /** All that was in flight when it was sent, itself included. */
  readonly flightBytes: number;
}

const isLost = ({ state }: SentPacket): boolean => state === 'lost';

/** The sending half of a link: keeps each call until the peer has it. */
export class Sender {
  /** Accepted, and not yet acknowledged. */
  waiting = 0;
  retransmissions = 0;
  /** Of the next new packet. */
  sequence = 0;
  firstCall = 0;
  readonly windows: Windows;
  readonly #outbox: Outbox;
  readonly #limit: FlightLimit;
  /** Sent and not yet acknowledged, in order. */
  readonly #flight: SentPacket[] = [];
  /** Of those that are not known to have arrived. */
  #flightBytes = 0;

  constructor(
    private readonly config: LinkHubConfig,
    private readonly now: () => number,
  ) {
    this.windows = new Windows(config);
    this.#outbox = new Outbox(config);
    this.#limit = new FlightLimit(config.packetBytes);
  }

  /** Only news from the peer can let more go. */
  get awaitsNews(): boolean {
    return this.#flight.length > 0 || this.windows.heldCalls > 0;
  }

  get hasMoreToSend(): boolean {
    return !this.#outbox.empty || this.#flight.some(isLost);
  }

  /** How long the latest packet took to be acknowledged. */
  get tripMs(): number {
    return this.#limit.latestTripMs;
  }

  accepts(port: number, size: number): boolean {
    return this.windows.accepts(port, size) || (this.#dropsOldest(port) && this.windows.isWithinMemory(port, size));
  }

  /** Returns how many older calls were dropped for it. */
  accept(port: number, data: Uint8Array): number {
    const before = this.waiting;
    if (this.#dropsOldest(port) && !this.windows.accepts(port, data.length))
      this.#outbox.thin(port, this.config.sends[port]!.depth ?? 1, this.#giveUp);
    const dropped = before - this.waiting;
    this.#outbox.add(port, data);
    this.windows.charge(port, data.length);
    this.waiting++;
    return dropped;
  }

  /** The next packet to transmit, a lost one first, if any may go. It is taken as sent with `stamp`. */
  next(stamp: number): FwBuffer | undefined {
    let sent = this.#flight.find(isLost);
    if (sent) {
      this.retransmissions++;
      sent.sentAt = undefined;
      if (sent.packet.bytes[0] === KIND.callsWithReceipt) sent.packet.bytes[0] = KIND.calls;
    } else {
      sent = this.#takeNew();
    }
    if (!sent) return undefined;
    sent.stamp = stamp;
    sent.state = 'sent';
    return new FwBuffer(sent.packet.bytes, sent.packet.length);
  }

  /** Returns whether anything was acknowledged or freed. */
  hear({ echo, next, arrived, backlog }: Receipt): boolean {
    const count = this.#flight.length - ahead(this.sequence, next);
    if (count < 0 || count > this.#flight.length) return false;
    const heldBefore = this.windows.heldCalls;
    for (let left = count; left > 0; left--) this.#acknowledge(this.#flight.shift()!, backlog);
    if (this.#flight.length > 0 && this.config.delivery === 'reliable') this.#judgeFlight(arrived, echo);
    this.windows.setHeld(backlog);
    return count > 0 || this.windows.heldCalls < heldBefore;
  }

  /** What was measured of the line no longer holds. */
  linkWentDown(): void {
    this.#limit.forget();
    for (const sent of this.#flight) sent.sentAt = undefined;
  }

  /** For a new session. Gives up what the old peer had been sent but had not delivered, and returns how many calls. */
  restart(): number {
    const before = this.waiting + this.windows.heldCalls;
    for (const { packet } of this.#flight.splice(0)) {
      forEachCall(packet, this.#giveUp);
      this.#outbox.blocks.giveBack(packet.bytes);
    }
    this.#outbox.abandonUnfinished(this.#giveUp);
    this.windows.setHeld(NO_BACKLOG);
    this.#flightBytes = 0;
    this.sequence = 0;
    this.firstCall = 0;
    return before - this.waiting;
  }

  /** Returns how many calls. */
  discardUnsent(): number {
    const before = this.waiting;
    this.#outbox.clear(this.#giveUp);
    return before - this.waiting;
  }

  #dropsOldest(port: number): boolean {
    return this.config.sends[port]!.onFull === 'drop-oldest' && !this.windows.byLane;
  }

  #takeNew(): SentPacket | undefined {
    if (this.#flight.length >= this.config.flightPackets || this.#flightBytes >= this.#limit.bytes) return undefined;
    const packet = this.#outbox.take(this.#limit.packetBytes);
    if (!packet) return undefined;
    writeUnsigned(packet.bytes, AT.sequence, 4, this.sequence);
    writeUnsigned(packet.bytes, AT.firstCall, 4, this.firstCall);
    this.sequence = (this.sequence + 1) >>> 0;
    this.firstCall = (this.firstCall + packet.calls) >>> 0;
    this.#flightBytes += packet.length;
    const sent: SentPacket = { packet, state: 'sent', stamp: 0, sentAt: this.now(), flightBytes: this.#flightBytes };
    this.#flight.push(sent);
    return sent;
  }

  /** Each packet that is still in flight has arrived, is lost, or was sent too lately to tell. */
  #judgeFlight(arrived: Receipt['arrived'], echo: number): void {
    this.#flight.forEach((sent, i) => {
      if ((arrived[i >> 5]! >>> (i & 31)) & 1) this.#noteArrival(sent);
      else if (sent.state === 'sent' && ahead(echo, sent.stamp) > 0) sent.state = 'lost';
    });
  }

  #noteArrival(sent: SentPacket): void {
    if (sent.state === 'arrived') return;
    sent.state = 'arrived';
    this.#flightBytes -= sent.packet.length;
    if (sent.sentAt !== undefined) this.#limit.measure(sent.flightBytes, this.now() - sent.sentAt);
  }

  #acknowledge(sent: SentPacket, { from, to }: Backlog): void {
    const { windows } = this;
    const { packet } = sent;
    this.#noteArrival(sent);
    if (from === NO_BACKLOG.from && to === NO_BACKLOG.to) {
      forEachCall(packet, windows.free);
    } else {
      forEachCall(packet, (port, size) => {
        if (port >= from && port <= to) windows.free(port, size);
        else windows.presumeHeld(port, size);
      });
    }
    this.waiting -= packet.calls;
    this.#outbox.blocks.giveBack(packet.bytes);
  }

  readonly #giveUp = (port: number, size: number): void => {
    this.windows.free(port, size);
    this.waiting--;
  };
}
