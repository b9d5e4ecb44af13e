// F´'s file packets. After the descriptor: a kind U8 and a sequence index U32.

import { decodeText } from '../../../framework/index.js';
import { DESCRIPTOR, descriptorOf, packetOf, type Wire } from '../../common/packets.js';

export type FilePacket = { readonly index: number } & (
  | { readonly kind: 'START'; readonly size: number; readonly source: string; readonly destination: string }
  | { readonly kind: 'DATA'; readonly offset: number; readonly data: Uint8Array }
  | { readonly kind: 'END'; readonly checksum: number }
  | { readonly kind: 'CANCEL' }
);

/** In the order of their numbers. */
export const KINDS = ['START', 'DATA', 'END', 'CANCEL'] as const;
const MAX_PATH_BYTES = 255;

function unsigned(value: number, width: number): Buffer {
  const bytes = Buffer.alloc(width);
  bytes.writeUIntBE(value, 0, width);
  return bytes;
}

function fieldsOf(packet: FilePacket): Uint8Array[] {
  switch (packet.kind) {
    case 'START': {
      const paths = [packet.source, packet.destination].map((path) => Buffer.from(path));
      return [unsigned(packet.size, 4), ...paths.flatMap((path) => [unsigned(path.length, 1), path])];
    }
    case 'DATA':
      return [unsigned(packet.offset, 4), unsigned(packet.data.length, 2), packet.data];
    case 'END':
      return [unsigned(packet.checksum, 4)];
    case 'CANCEL':
      return [];
  }
}

export function writeFilePacket(wire: Wire, packet: FilePacket): Uint8Array {
  return packetOf(
    wire,
    DESCRIPTOR.file,
    unsigned(KINDS.indexOf(packet.kind), 1),
    unsigned(packet.index, 4),
    ...fieldsOf(packet),
  );
}

/** Throws an error that says what is wrong. */
export function readFilePacket(wire: Wire, bytes: Uint8Array): FilePacket {
  if (descriptorOf(wire, bytes) !== DESCRIPTOR.file) throw new Error('it is not a file packet');
  let at: number = wire.descriptorBytes;
  const take = (count: number): Uint8Array => {
    if (at + count > bytes.length) throw new Error('it is too short');
    const start = at;
    at += count;
    return bytes.subarray(start, at);
  };
  const number = (width: number): number => take(width).reduce((value, byte) => value * 256 + byte, 0);
  const path = (): string => decodeText(take(number(1)), MAX_PATH_BYTES);

  const kind = KINDS[number(1)];
  const index = number(4);
  if (!kind) throw new Error('its kind is unknown');
  const readers: Record<typeof kind, () => FilePacket> = {
    START: () => ({ kind: 'START', index, size: number(4), source: path(), destination: path() }),
    DATA: () => ({ kind: 'DATA', index, offset: number(4), data: take(number(2)) }),
    END: () => ({ kind: 'END', index, checksum: number(4) }),
    CANCEL: () => ({ kind: 'CANCEL', index }),
  };
  const packet = readers[kind]();
  if (at < bytes.length) throw new Error('it is too long');
  return packet;
}

/** The CFDP checksum is the sum of a file's big-endian words. This adds the bytes that lie at `offset`. */
export function addToChecksum(checksum: number, offset: number, data: Uint8Array): number {
  for (let i = 0; i < data.length; i++) {
    const shift = 24 - 8 * ((offset + i) % 4);
    checksum = (checksum + (data[i]! << shift)) | 0;
  }
  return checksum >>> 0;
}
