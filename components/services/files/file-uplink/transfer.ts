import type { Replacement } from '../../../os/disk/replacement.js';
import { addToChecksum, type FilePacket } from '../file-packets.js';
import { Coverage } from './coverage.js';
import { PacketMemory } from './packet-memory.js';

export type StartPacket = Extract<FilePacket, { kind: 'START' }>;
export type BodyPacket = Extract<FilePacket, { kind: 'DATA' | 'END' }>;
type DataPacket = Extract<FilePacket, { kind: 'DATA' }>;

/** A packet that no file of its transfer's size can have. */
export class OutOfBounds extends Error {
  constructor(readonly packetIndex: number) {
    super('a packet lies beyond its end');
  }
}

export function isSameStart(a: StartPacket, b: StartPacket): boolean {
  return a.size === b.size && a.source === b.source && a.destination === b.destination;
}

/**
 * One file being put together. F´'s packets do not say which file they belong to, so some are in doubt: those that
 * came before the latest START, and those that the transfer before had too. They count until another packet
 * contradicts them, and the checksum decides.
 */
export class Transfer {
  readonly packets = new PacketMemory();
  /** The checksum of the bytes so far. */
  checksum = 0;
  /** What its END says. */
  end: { readonly checksum: number; inDoubt: boolean } | undefined;
  /** Whether any packet differs from those of the transfer before. */
  hasNews = false;

  readonly #before: PacketMemory | undefined;
  readonly #stored = new Coverage();
  #sinceStart = new Coverage();
  /** Whether it may hold bytes of another file, or of another version of this one. */
  #isMixed = false;
  #endCameLast = false;

  constructor(
    readonly start: StartPacket,
    readonly file: Replacement,
    before: PacketMemory | undefined,
  ) {
    this.#before = before;
  }

  get missingBytes(): number {
    return this.start.size - this.#stored.bytes;
  }

  get isWhole(): boolean {
    return this.missingBytes === 0 && this.end?.checksum === this.checksum;
  }

  /** Whether the ground seems to have sent all of it. An END in doubt shows that only if nothing has followed it. */
  get hasEnded(): boolean {
    return this.end !== undefined && (!this.end.inDoubt || this.#endCameLast || this.isWhole);
  }

  /** Whether its outcome is known, so that there is no need to wait for late packets. */
  get isDecided(): boolean {
    if (!this.end || this.missingBytes > 0) return false;
    if (this.isWhole) return !this.end.inDoubt || this.#sinceStart.bytes === this.start.size;
    return this.#endCameLast && !this.end.inDoubt && !this.#isMixed;
  }

  /** Whether the ground has begun to send some file from its first byte, which this one has already. */
  isContradictedBy(packet: BodyPacket): boolean {
    return packet.kind === 'DATA' && packet.offset === 0 && this.#stored.count(0, 1) > 0 && !this.packets.has(packet);
  }

  /** Takes the packets that came before its START. */
  async adopt(packets: readonly BodyPacket[]): Promise<void> {
    if (packets.length === 0) return;
    this.#isMixed = true;
    for (const packet of packets) await this.add(packet);
    this.startAgain();
  }

  /** START has come again. Either the link repeated it, or the ground is sending the file anew, perhaps changed. */
  startAgain(): void {
    this.#isMixed = true;
    this.#endCameLast = false;
    this.#sinceStart = new Coverage();
    if (this.end) this.end.inDoubt = true;
  }

  /** Rejects if the file has to be given up. */
  async add(packet: BodyPacket): Promise<void> {
    const inDoubt = this.#before?.has(packet) ?? false;
    this.packets.add(packet);
    this.hasNews ||= !inDoubt;
    this.#endCameLast = packet.kind === 'END';
    if (packet.kind === 'DATA') return this.#store(packet, inDoubt);
    const keepsItsEnd = inDoubt && this.end !== undefined && (!this.end.inDoubt || this.isWhole);
    if (!keepsItsEnd) this.end = { checksum: packet.checksum, inDoubt };
  }

  async #store({ index, offset, data }: DataPacket, inDoubt: boolean): Promise<void> {
    const end = offset + data.length;
    if (inDoubt) this.#isMixed = true;
    if (end > this.start.size) {
      if (this.#isMixed) return;
      throw new OutOfBounds(index);
    }
    const repeatedBytes = this.#sinceStart.count(offset, end);
    if (repeatedBytes === data.length && (inDoubt || !this.#isMixed)) return;
    if (repeatedBytes > 0 && inDoubt) return;
    if (repeatedBytes > 0 && !this.#isMixed) throw new Error('two of its packets overlap');

    for (const part of this.#stored.within(offset, end)) {
      const old = await this.file.read(part.start, part.end - part.start);
      this.checksum = (this.checksum - addToChecksum(0, part.start, old)) >>> 0;
    }
    this.checksum = addToChecksum(this.checksum, offset, data);
    this.#stored.add(offset, end);
    this.#sinceStart.add(offset, end);
    await this.file.write(offset, data);
  }
}
