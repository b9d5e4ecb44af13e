import type { Clock } from '../../../../framework/index.js';
import { reasonOf } from '../../../os/disk/disk-errors.js';
import type { Replacement } from '../../../os/disk/replacement.js';
import type { FilePacket } from '../file-packets.js';
import { EarlyPackets } from './early-packets.js';
import { OutOfBounds, Transfer, isSameStart, type BodyPacket, type StartPacket } from './transfer.js';

const MAX_REMEMBERED_FILES = 16;

interface ReceiverHost {
  readonly clock: Pick<Clock, 'now'>;
  readonly timeoutMs: number;
  readonly reorderMs: number;
  /** Rejects for a file that cannot be taken. */
  readonly open: (start: StartPacket) => Promise<Replacement>;
  readonly stored: (fileName: string) => void;
  readonly failed: (fileName: string, reason: string) => void;
  readonly badChecksum: (fileName: string, computed: number, read: number) => void;
  readonly canceled: (fileName: string) => void;
  readonly outOfOrder: (packetIndex: number, lastPacketIndex: number) => void;
  readonly outOfBounds: (packetIndex: number, fileName: string) => void;
  readonly duplicate: (packetIndex: number) => void;
  /** A START came in the middle of a file, or another packet outside one. */
  readonly unexpected: (packet: FilePacket) => void;
  readonly dropped: (reason: string) => void;
}

/** Decides which file each packet belongs to, and when a file has ended. Each call must wait for the one before. */
export class Receiver {
  readonly #host: ReceiverHost;
  readonly #early = new EarlyPackets((packet) => this.#drop(packet));
  #transfer: Transfer | undefined;
  /** The transfer that ended last. Repeats of its packets may still come. */
  #previous: { readonly transfer: Transfer; readonly wasStored: boolean } | undefined;
  /** The files that were stored last, by which a late repeat of a START can be told. */
  #lately: { readonly start: StartPacket; readonly storedAt: number }[] = [];
  /** Whether the transfer began with the START of a file that had just been stored. */
  #beganAsRepeat = false;
  /** A START that is taken for a repeat, unless the packets after it show that the file is being sent again. */
  #strayStart: { readonly start: StartPacket; readonly at: number } | undefined;
  #lastIndex = 0;
  #heardAt = 0;

  constructor(host: ReceiverHost) {
    this.#host = host;
  }

  /** When `checkSilence` next has something to do. */
  get deadline(): number {
    const { reorderMs, timeoutMs } = this.#host;
    if (!this.#transfer) return this.#early.deadline;
    const waitsBriefly = this.#transfer.hasEnded || this.#isOnlyRepeats(this.#transfer);
    return this.#heardAt + (waitsBriefly ? Math.min(reorderMs, timeoutMs) : timeoutMs);
  }

  async receive(packet: FilePacket): Promise<void> {
    if (packet.kind === 'START') await this.#receiveStart(packet);
    else if (packet.kind === 'CANCEL') await this.#receiveCancel(packet);
    else await this.#receiveBody(packet);
    this.#heardAt = this.#host.clock.now();
  }

  async checkSilence(): Promise<void> {
    const { clock, timeoutMs } = this.#host;
    if (clock.now() < this.deadline) return;
    if (this.#transfer) return this.#conclude(this.#transfer, `nothing came for ${timeoutMs} ms`);
    // No other START has claimed the early packets, so they belong to the stray one.
    if (this.#strayStart && clock.now() - this.#strayStart.at < timeoutMs) return this.#begin(this.#strayStart.start);
    this.#early.expire(clock.now());
  }

  async stop(): Promise<void> {
    this.#early.expire();
    if (this.#transfer) await this.#conclude(this.#transfer, 'the deployment stopped');
  }

  async #receiveStart(start: StartPacket): Promise<void> {
    const open = this.#transfer;
    const now = this.#host.clock.now();
    if (open && isSameStart(open.start, start)) return open.startAgain();
    const interrupts = open && !open.hasEnded && now - this.#heardAt < this.#host.reorderMs;
    if (interrupts && this.#wasJustStored(start)) this.#strayStart = { start, at: now };
    else await this.#begin(start);
  }

  async #receiveBody(packet: BodyPacket): Promise<void> {
    if (this.#transfer && this.#strayStart) {
      const { start } = this.#strayStart;
      this.#strayStart = undefined;
      if (this.#transfer.isContradictedBy(packet)) await this.#begin(start);
      else this.#drop(start);
    }
    const open = this.#transfer;
    if (!open) return this.#early.hold(packet, this.#host.clock.now() + this.#host.reorderMs);
    if (packet.index === this.#lastIndex) this.#host.duplicate(packet.index);
    if (packet.index !== this.#lastIndex + 1) this.#host.outOfOrder(packet.index, this.#lastIndex);
    this.#lastIndex = packet.index;
    await this.#advance(open, open.add(packet));
  }

  async #receiveCancel(packet: FilePacket): Promise<void> {
    const open = this.#transfer;
    const isRepeat = this.#previous?.transfer.packets.has(packet) && packet.index !== this.#lastIndex + 1;
    this.#early.expire();
    if (!open || isRepeat) return this.#drop(packet);
    open.packets.add(packet);
    await this.#discard(open);
    this.#host.canceled(open.start.destination);
  }

  async #begin(start: StartPacket): Promise<void> {
    const earlier = this.#transfer;
    if (earlier) {
      if (!earlier.hasEnded && !this.#isOnlyRepeats(earlier)) this.#host.unexpected(start);
      await this.#conclude(earlier, 'another uplink began before its end');
    }
    this.#strayStart = undefined;
    let open: Transfer;
    try {
      open = new Transfer(start, await this.#host.open(start), this.#previous?.transfer.packets);
    } catch (error) {
      this.#early.expire();
      return this.#host.failed(start.destination, reasonOf(error));
    }
    this.#transfer = open;
    this.#beganAsRepeat = this.#wasJustStored(start);
    this.#lastIndex = start.index;
    await this.#advance(open, open.adopt(this.#early.take()));
  }

  /** Waits for packets to be added to a transfer, and ends it if they decide its outcome. */
  async #advance(open: Transfer, adding: Promise<void>): Promise<void> {
    try {
      await adding;
    } catch (error) {
      if (error instanceof OutOfBounds) this.#host.outOfBounds(error.packetIndex, open.start.destination);
      return this.#fail(open, reasonOf(error));
    }
    if (open.isDecided) await this.#conclude(open, 'it had no end');
  }

  /** Ends a transfer with the packets that it has. `reason` is for one that has had no END. */
  async #conclude(open: Transfer, reason: string): Promise<void> {
    if (open.isWhole) return this.#store(open);
    if (this.#isOnlyRepeats(open)) {
      this.#transfer = undefined;
      this.#strayStart = { start: open.start, at: this.#heardAt };
      await open.file.abandon();
      return this.#drop(open.start);
    }
    if (!open.end || !open.hasEnded) return this.#fail(open, reason);
    if (open.missingBytes > 0) return this.#fail(open, `${open.missingBytes} of its bytes did not arrive`);
    await this.#discard(open);
    this.#host.badChecksum(open.start.destination, open.checksum, open.end.checksum);
  }

  async #store(open: Transfer): Promise<void> {
    try {
      await open.file.commit();
    } catch (error) {
      return this.#fail(open, reasonOf(error));
    }
    this.#forget(open, true);
    const stored = { start: open.start, storedAt: this.#host.clock.now() };
    this.#lately = [...this.#lately, stored].slice(-MAX_REMEMBERED_FILES);
    this.#host.stored(open.start.destination);
  }

  async #fail(open: Transfer, reason: string): Promise<void> {
    await this.#discard(open);
    this.#host.failed(open.start.destination, reason);
  }

  async #discard(open: Transfer): Promise<void> {
    this.#forget(open, false);
    await open.file.abandon();
  }

  #forget(transfer: Transfer, wasStored: boolean): void {
    this.#previous = { transfer, wasStored };
    this.#transfer = undefined;
    this.#strayStart = undefined;
  }

  #wasJustStored(start: StartPacket): boolean {
    const since = this.#host.clock.now() - this.#host.reorderMs;
    return this.#lately.some((file) => file.storedAt >= since && isSameStart(file.start, start));
  }

  #isOnlyRepeats(open: Transfer): boolean {
    return this.#beganAsRepeat && !open.hasNews;
  }

  #drop(packet: FilePacket): void {
    const previous = this.#previous;
    const isRepeat = packet.kind === 'START' || (previous?.wasStored && previous.transfer.packets.has(packet));
    if (!isRepeat) this.#host.unexpected(packet);
    this.#host.dropped(isRepeat ? 'it repeats one of a file that was stored' : 'no uplink is in progress');
  }
}
