// The packets in which a hub tells its peer of the nodes on its side. docs/link-protocol.md is the specification.

import { crc32 } from 'node:zlib';
import type { NodeNews } from '../../../framework/index.js';
import { AT, CONTROL_BYTES, KIND } from './packets.js';

const EDITION_AT = AT.sequence;
const PAGE_AT = EDITION_AT + 4;
const ENTRIES_AT = PAGE_AT + 2;
const ENTRY_BYTES = 24;
const ENTRIES_PER_PAGE = Math.floor((CONTROL_BYTES - ENTRIES_AT) / ENTRY_BYTES);

const STATES = ['down', 'up', 'stopped'] as const;
const STATE_BITS = 3;
const LEGACY = 4;
const HAS_CLOCK = 8;

/** Names travel as hashes, so that two ends whose topologies have other nodes still understand each other. */
export const hashOf = (node: string): number => crc32(node);

interface NewsPage {
  readonly edition: number;
  readonly page: number;
  readonly pages: number;
  readonly entries: readonly (Omit<NodeNews, 'node'> & { readonly hash: number })[];
}

function writeEntry(packet: Buffer, at: number, { node, state, life, route, legacy, clock }: NodeNews): void {
  packet.writeUInt32BE(hashOf(node), at);
  packet.writeUInt32BE(life, at + 4);
  packet.writeUInt32BE(route, at + 8);
  packet[at + 12] = STATES.indexOf(state) | (legacy ? LEGACY : 0) | (clock ? HAS_CLOCK : 0);
  if (!clock) return;
  packet[at + 13] = clock.context;
  packet.writeUInt16BE(clock.base, at + 14);
  packet.writeBigInt64BE(BigInt(clock.microseconds), at + 16);
}

function readEntry(packet: Buffer, at: number): NewsPage['entries'][number] {
  const flags = packet[at + 12]!;
  const clock = {
    base: packet.readUInt16BE(at + 14),
    context: packet[at + 13]!,
    microseconds: Number(packet.readBigInt64BE(at + 16) % 2n ** 53n),
  };
  return {
    hash: packet.readUInt32BE(at),
    state: STATES[flags & STATE_BITS] ?? 'down',
    life: packet.readUInt32BE(at + 4),
    route: packet.readUInt32BE(at + 8),
    legacy: (flags & LEGACY) !== 0,
    clock: flags & HAS_CLOCK ? clock : undefined,
  };
}

/** The session and the stamp are left to be filled in. */
export function writeNews(edition: number, news: readonly NodeNews[]): Uint8Array[] {
  const pages = Math.ceil(news.length / ENTRIES_PER_PAGE);
  return Array.from({ length: pages }, (_, page) => {
    const entries = news.slice(page * ENTRIES_PER_PAGE, (page + 1) * ENTRIES_PER_PAGE);
    const packet = Buffer.alloc(ENTRIES_AT + ENTRY_BYTES * entries.length);
    packet[0] = KIND.news;
    packet.writeUInt32BE(edition, EDITION_AT);
    packet[PAGE_AT] = page;
    packet[PAGE_AT + 1] = pages;
    for (const [index, entry] of entries.entries()) writeEntry(packet, ENTRIES_AT + ENTRY_BYTES * index, entry);
    return packet;
  });
}

export function readNews(bytes: Uint8Array): NewsPage | undefined {
  const count = (bytes.length - ENTRIES_AT) / ENTRY_BYTES;
  if (count < 0 || !Number.isInteger(count)) return undefined;
  const packet = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  return {
    edition: packet.readUInt32BE(EDITION_AT),
    page: packet[PAGE_AT]!,
    pages: packet[PAGE_AT + 1]!,
    entries: Array.from({ length: count }, (_, index) => readEntry(packet, ENTRIES_AT + ENTRY_BYTES * index)),
  };
}
