import { crc32 } from 'node:zlib';
import { CONTROL_BYTES, KIND, u32, words } from './packets.js';
import type { LinkHubConfig } from './settings.js';

const HASHES_PER_PACKET = Math.floor((CONTROL_BYTES - 9) / 4);
const MAX_NAMED = 4;

/** All that the two ends of a link must agree on, in a form that lets them find and name a difference. */
export class PortMap {
  readonly digest: number;
  /** By hash, in its order. */
  readonly #entries: (readonly [hash: number, text: string])[];

  constructor({ role, sends, receives, delivery, windowBytes, maxCallBytes }: LinkHubConfig, wire: string) {
    const ways = role === 'listener' ? [sends, receives] : [receives, sends];
    const entries: (readonly [number, string])[] = ways.flatMap((way, direction) =>
      way.map(({ name, type }) => [crc32(`${direction} ${name}: ${type}`), `${name}: ${type}`] as const),
    );
    const settings = [
      `wire: ${wire}`,
      `delivery: ${delivery}`,
      `windowBytes: ${windowBytes}`,
      `maxCallBytes: ${maxCallBytes}`,
    ];
    entries.push(...settings.map((text) => [crc32(text), text] as const));
    const hashes = entries.map(([hash]) => hash);
    const lanes = ways.flat().map(({ lane }) => lane);
    // Unlike the entries' own hashes, this depends on their order and lanes.
    this.digest = crc32(`${hashes.join()};${lanes.join()}`);
    this.#entries = entries.sort(([a], [b]) => a - b);
  }

  /** Each packet lists every hash in a range, so it can be compared alone. */
  packets(): Uint8Array[] {
    const hashes = this.#entries.map(([hash]) => hash);
    return Array.from({ length: Math.ceil(hashes.length / HASHES_PER_PACKET) }, (_, i) => {
      const start = i * HASHES_PER_PACKET;
      const end = (i + 1) * HASHES_PER_PACKET;
      return words(KIND.map, i === 0 ? 0 : hashes[start]!, (hashes[end] ?? 2 ** 32) - 1, ...hashes.slice(start, end));
    });
  }

  /** Some of this end's entries that the peer's `map` packet should list, and does not. */
  missingFrom(packet: Uint8Array): string[] {
    const [lowest = 1, highest = 0, ...theirs] = Array.from({ length: (packet.length - 1) >> 2 }, (_, i) =>
      u32(packet, 1 + 4 * i),
    );
    const missing = this.#entries.filter(([hash]) => hash >= lowest && hash <= highest && !theirs.includes(hash));
    return missing.slice(0, MAX_NAMED).map(([, text]) => text);
  }
}
