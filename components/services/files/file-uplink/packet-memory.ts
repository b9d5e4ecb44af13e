import { crc32 } from 'node:zlib';
import type { FilePacket } from '../file-packets.js';

const MAX_PACKETS = 1024;

function fingerprintOf(packet: FilePacket): string {
  if (packet.kind !== 'DATA') return JSON.stringify(packet);
  return `${packet.index} ${packet.offset} ${packet.data.length} ${crc32(packet.data)}`;
}

/** A transfer's latest packets, by which a repeat of one can be told. */
export class PacketMemory {
  readonly #fingerprints = new Set<string>();

  add(packet: FilePacket): void {
    this.#fingerprints.add(fingerprintOf(packet));
    if (this.#fingerprints.size > MAX_PACKETS) this.#fingerprints.delete(this.#fingerprints.values().next().value!);
  }

  has(packet: FilePacket): boolean {
    return this.#fingerprints.has(fingerprintOf(packet));
  }
}
