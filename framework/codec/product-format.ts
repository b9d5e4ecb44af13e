// The bytes of a data product, which F´ calls a container: a header, its CRC-32, the records, and their CRC-32.
// A .fdp file holds exactly one.

import { crc32 } from 'node:zlib';
import type { WireProfile } from '../../config/wire-profiles.js';
import { Time } from '../types/time.js';
import { codecOf, decode, encode } from './codec.js';
import { Reader } from './cursor.js';

export const PRODUCT_DESCRIPTOR = 5;
export const PRODUCT_USER_DATA_BYTES = 32;
export const PRODUCT_STATES = ['UNTRANSMITTED', 'PARTIAL', 'TRANSMITTED'] as const;
export const PRODUCT_CRC_BYTES = 4;

const TIME_BYTES = 11;

/**
 * The widths of a header's fields. A C++ project can configure the optional ones, and its dictionary then gives them.
 * tprime writes their defaults.
 */
interface Widths extends Pick<WireProfile, 'descriptorBytes' | 'sizeBytes'> {
  readonly idBytes?: number;
  readonly priorityBytes?: number;
  readonly userDataBytes?: number;
}

function withDefaults(widths: Widths): Required<Widths> {
  const {
    descriptorBytes,
    sizeBytes,
    idBytes = 4,
    priorityBytes = 4,
    userDataBytes = PRODUCT_USER_DATA_BYTES,
  } = widths;
  return { descriptorBytes, sizeBytes, idBytes, priorityBytes, userDataBytes };
}

/** @internal What a product says of itself. */
export interface ProductHeader {
  /** The container's id. */
  readonly id: number;
  /** Lower numbers go to the ground first. */
  readonly priority: number;
  readonly time: Time;
  readonly procTypes: number;
  readonly userData: Uint8Array;
  /** An index into `PRODUCT_STATES`. */
  readonly state: number;
  /** The size of all its records. */
  readonly dataBytes: number;
}

const FAULTS = {
  'short header': (wanted, found) => `it has ${found} bytes, and a header takes ${wanted}`,
  descriptor: (wanted, found) =>
    `its descriptor is ${found} and not ${wanted}, so it is no data product or has another wire profile`,
  'header CRC': (wanted, found) =>
    `its header has the CRC ${hex(found)}, but its bytes give ${hex(wanted)}. It may have another wire profile`,
  time: (wanted, found) => `its time has ${found} microseconds, and the most is ${wanted}`,
  'short data': (wanted, found) => `it has ${found} bytes, and its header promises ${wanted}`,
  'data CRC': (wanted, found) => `its records have the CRC ${hex(found)}, but their bytes give ${hex(wanted)}`,
} satisfies Record<string, (wanted: number, found: number) => string>;

function hex(crc: number): string {
  return `0x${crc.toString(16).padStart(8, '0')}`;
}

/** @internal Why some bytes are not a data product. */
export class DamagedProduct extends Error {
  override readonly name = 'DamagedProduct';

  constructor(
    readonly fault: keyof typeof FAULTS,
    readonly wanted: number,
    readonly found: number,
  ) {
    super(FAULTS[fault](wanted, found));
  }
}

/** @internal Where the records start, which is after the header and its CRC. */
export function productDataAt(wire: Widths): number {
  const { descriptorBytes, idBytes, priorityBytes, userDataBytes, sizeBytes } = withDefaults(wire);
  // The flags for processing and the state take one byte each.
  return descriptorBytes + idBytes + priorityBytes + TIME_BYTES + 1 + userDataBytes + 1 + sizeBytes + PRODUCT_CRC_BYTES;
}

/** @internal The size of a whole product whose records take `dataBytes`. */
export function productBytes(wire: Widths, dataBytes: number): number {
  return productDataAt(wire) + dataBytes + PRODUCT_CRC_BYTES;
}

/** @internal The most that a length can count, and so the most bytes of records that a product can have. */
export function maxProductData({ sizeBytes }: Widths): number {
  return 2 ** (8 * sizeBytes) - 1;
}

function bigEndian(value: number, width: number): Uint8Array {
  return Uint8Array.from({ length: width }, (_, at) => Math.floor(value / 256 ** (width - 1 - at)) % 256);
}

function unsigned(bytes: Uint8Array): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}

/** A whole product, with both its CRCs. `userData` is filled up with zeros. */
export function writeProduct(
  wire: WireProfile,
  header: Omit<ProductHeader, 'dataBytes'>,
  data: Uint8Array,
): Uint8Array {
  const head = Buffer.concat([
    bigEndian(PRODUCT_DESCRIPTOR, wire.descriptorBytes),
    bigEndian(header.id, 4),
    bigEndian(header.priority, 4),
    encode(codecOf(Time), header.time),
    bigEndian(header.procTypes, 1),
    Buffer.concat([header.userData], PRODUCT_USER_DATA_BYTES),
    bigEndian(header.state, 1),
    bigEndian(data.length, wire.sizeBytes),
  ]);
  return Buffer.concat([head, bigEndian(crc32(head), 4), data, bigEndian(crc32(data), 4)]);
}

/** @internal The header at the start of `bytes`, which need hold no more than that. Throws a DamagedProduct. */
export function readProductHeader(wire: Widths, bytes: Uint8Array): ProductHeader {
  const dataAt = productDataAt(wire);
  if (bytes.length < dataAt) throw new DamagedProduct('short header', dataAt, bytes.length);
  const reader = new Reader(bytes);
  const number = (width: number): number => unsigned(reader.view(width));

  const descriptor = number(wire.descriptorBytes);
  if (descriptor !== PRODUCT_DESCRIPTOR) throw new DamagedProduct('descriptor', PRODUCT_DESCRIPTOR, descriptor);
  const crcAt = dataAt - PRODUCT_CRC_BYTES;
  const stored = unsigned(bytes.subarray(crcAt, dataAt));
  const computed = crc32(bytes.subarray(0, crcAt));
  if (stored !== computed) throw new DamagedProduct('header CRC', computed, stored);

  const { idBytes, priorityBytes, userDataBytes } = withDefaults(wire);
  return {
    id: number(idBytes),
    priority: number(priorityBytes),
    time: readTime(reader.view(TIME_BYTES)),
    procTypes: number(1),
    userData: new Uint8Array(reader.view(userDataBytes)),
    state: number(1),
    dataBytes: number(wire.sizeBytes),
  };
}

function readTime(bytes: Uint8Array): Time {
  const microseconds = unsigned(bytes.subarray(-4));
  if (microseconds > 999_999) throw new DamagedProduct('time', 999_999, microseconds);
  return decode(codecOf(Time), bytes);
}

/** @internal Throws a DamagedProduct unless `size` bytes can hold all that the header promises. */
export function checkProductSize(wire: Widths, header: ProductHeader, size: number): void {
  const promised = productBytes(wire, header.dataBytes);
  if (size < promised) throw new DamagedProduct('short data', promised, size);
}

/** @internal Throws a DamagedProduct unless `stored`, the bytes after the records, is the CRC that they gave. */
export function checkProductData(computed: number, stored: Uint8Array): void {
  if (unsigned(stored) !== computed) throw new DamagedProduct('data CRC', computed, unsigned(stored));
}

/** A whole product's header and a view of its records, with every check made. Throws a DamagedProduct. */
export function readProduct(wire: Widths, bytes: Uint8Array): { header: ProductHeader; data: Uint8Array } {
  const header = readProductHeader(wire, bytes);
  checkProductSize(wire, header, bytes.length);
  const end = productDataAt(wire) + header.dataBytes;
  const data = bytes.subarray(productDataAt(wire), end);
  checkProductData(crc32(data), bytes.subarray(end, end + PRODUCT_CRC_BYTES));
  return { header, data };
}
