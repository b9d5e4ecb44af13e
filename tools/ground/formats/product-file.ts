import { stat } from 'node:fs/promises';
import { extname } from 'node:path';
import { crc32 } from 'node:zlib';
import { descriptorOf } from '../../../components/common/packets.js';
import type { WireProfile } from '../../../config/wire-profiles.js';
import { codecOf } from '../../../framework/codec/codec.js';
import { Reader } from '../../../framework/codec/cursor.js';
import {
  DamagedProduct,
  PRODUCT_CRC_BYTES,
  PRODUCT_DESCRIPTOR,
  PRODUCT_STATES,
  checkProductData,
  productBytes,
  productDataAt,
  readProductHeader,
  type ProductHeader,
} from '../../../framework/codec/product-format.js';
import { maxSizeOf } from '../../../framework/codec/sizes.js';
import type { Dictionary, RecordEntry } from '../../../framework/dictionary/dictionary.js';
import { readUnsigned } from '../../../framework/dictionary/headers.js';
import type { Time } from '../../../framework/index.js';
import { ValueError, within } from '../../../framework/types/errors.js';
import { FileWindow, type FileProblem } from './file-window.js';

/** An array record is given in parts of at most this many elements, each of which is cut once it has this many bytes. */
const PART_ELEMENTS = 65_536;
const PART_BYTES = 1024 * 1024;
const LARGEST_VALUE_BYTES = 16 * 1024 * 1024;

/** What a product's header says. */
interface ProductStart {
  readonly kind: 'product';
  /** The container's name. Absent if the dictionary lacks its id. */
  readonly name?: string;
  readonly id: number;
  readonly priority: number;
  readonly time: Time;
  readonly procTypes: number;
  readonly userData: Uint8Array;
  /** `UNTRANSMITTED`, `PARTIAL` or `TRANSMITTED`, or else the number that was stored. */
  readonly state: string | number;
  readonly dataBytes: number;
}

interface ProductRecord {
  readonly kind: 'record';
  readonly name: string;
  readonly value: unknown;
  /** Only on an array that comes in parts: the index of this part's first element, and the length of the whole. */
  readonly part?: { readonly from: number; readonly of: number };
}

/** One thing that a data product holds. The header comes first. */
export type ProductItem = ProductStart | ProductRecord | FileProblem;

/**
 * Decodes a data product's file. Its CRCs are checked before any record is given. A file that is only cut short gives a
 * problem, and then the records that it has. It throws only if the file cannot be read.
 */
export async function* readDataProduct(dictionary: Dictionary, file: string): AsyncGenerator<ProductItem> {
  const layout = layoutOf(dictionary);
  const window = await FileWindow.open(file);
  try {
    if (dictionary.widths.timeBase !== 2 || dictionary.widths.timeContext !== 1) {
      const message = 'Data products can be read only where the time base is a U16 and the time context a U8.';
      yield { kind: 'problem', offset: 0, message };
      return;
    }
    await window.fill(productDataAt(layout));
    const header = readProductHeader(layout, window.bytes);
    window.skip(productDataAt(layout));
    yield startOf(dictionary, header);

    const problem = await checkData(layout, header, file);
    if (problem) yield problem;
    yield* new RecordReader(dictionary, window, header.dataBytes).records();
  } catch (error) {
    if (!(error instanceof DamagedProduct)) throw error;
    yield { kind: 'problem', offset: window.offset, message: `The product cannot be decoded: ${error.message}.` };
  } finally {
    await window.close();
  }
}

/** Whether a file is named as a data product, or else starts as one does. */
export async function isDataProduct({ wire }: Dictionary, file: string): Promise<boolean> {
  if (extname(file) === '.fdp') return true;
  // Looking into a pipe would take its first bytes away.
  if (!(await stat(file)).isFile()) return false;
  const window = await FileWindow.open(file);
  try {
    await window.fill(wire.descriptorBytes);
    return descriptorOf(wire, window.bytes) === PRODUCT_DESCRIPTOR;
  } finally {
    await window.close();
  }
}

/** The parts of a product's header whose sizes a project can configure. */
interface Layout extends Pick<WireProfile, 'descriptorBytes' | 'sizeBytes'> {
  readonly idBytes: number;
  readonly priorityBytes: number;
  readonly userDataBytes: number | undefined;
}

function layoutOf({ wire, widths, productUserDataBytes }: Dictionary): Layout {
  return {
    descriptorBytes: wire.descriptorBytes,
    sizeBytes: wire.sizeBytes,
    idBytes: widths.productId,
    priorityBytes: widths.productPriority,
    userDataBytes: productUserDataBytes,
  };
}

function startOf(dictionary: Dictionary, header: ProductHeader): ProductStart {
  const name = dictionary.containers.byId(header.id)?.name;
  const state = PRODUCT_STATES[header.state] ?? header.state;
  return { kind: 'product', ...(name !== undefined && { name }), ...header, state };
}

/** Reads the file through once. Throws a DamagedProduct if the records are wrong, and gives any lesser problem. */
async function checkData(layout: Layout, header: ProductHeader, file: string): Promise<FileProblem | undefined> {
  const window = await FileWindow.open(file);
  try {
    await window.fill(productDataAt(layout));
    window.skip(productDataAt(layout));
    const end = window.offset + header.dataBytes;
    let crc = 0;
    do {
      await window.fill(1);
      const data = window.bytes.subarray(0, end - window.offset);
      if (data.length === 0) break;
      crc = crc32(data, crc);
      window.skip(data.length);
    } while (window.offset < end);

    await window.fill(PRODUCT_CRC_BYTES + 1);
    const size = window.offset + window.bytes.length;
    const promised = productBytes(layout, header.dataBytes);
    if (size < promised) {
      const message = `The file is cut short, at ${size} of ${promised} bytes, so its records cannot be checked.`;
      return { kind: 'problem', offset: size, message };
    }
    checkProductData(crc, window.bytes.subarray(0, PRODUCT_CRC_BYTES));
    if (size === promised) return undefined;
    return { kind: 'problem', offset: promised, message: 'The bytes after the end of the product are skipped.' };
  } finally {
    await window.close();
  }
}

/** Reads one value at a time, so that no record has to fit in memory. */
class RecordReader {
  readonly #dictionary: Dictionary;
  readonly #window: FileWindow;
  readonly #end: number;

  constructor(dictionary: Dictionary, window: FileWindow, dataBytes: number) {
    this.#dictionary = dictionary;
    this.#window = window;
    this.#end = window.offset + dataBytes;
  }

  /** A record has no length, so the first that cannot be read is the last. */
  async *records(): AsyncGenerator<ProductRecord | FileProblem> {
    while (this.#window.offset < this.#end) {
      const { offset } = this.#window;
      let entry: RecordEntry | undefined;
      try {
        const id = await this.#number(this.#dictionary.widths.productId);
        entry = this.#dictionary.records.byId(id);
        if (!entry) throw new ValueError(`the dictionary has no record with the id 0x${id.toString(16)}`);
        if (entry.array) yield* this.#array(entry);
        else yield { kind: 'record', name: entry.name, value: (await this.#values(entry, 1))[0] };
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
        if (entry) within(entry.name, error);
        yield { kind: 'problem', offset, message: `The records from here on cannot be decoded: ${error.message}.` };
        return;
      }
    }
  }

  async *#array(entry: RecordEntry): AsyncGenerator<ProductRecord> {
    const length = await this.#number(this.#dictionary.wire.sizeBytes);
    const room = this.#end - this.#window.offset;
    if (length > room) throw new ValueError(`${length} elements cannot fit ${room} byte(s)`);
    let from = 0;
    do {
      const value = await this.#values(entry, Math.min(length - from, PART_ELEMENTS));
      yield { kind: 'record', name: entry.name, value, ...(value.length < length && { part: { from, of: length } }) };
      from += value.length;
    } while (from < length);
  }

  /** Up to `count` values: fewer if they pass PART_BYTES. */
  async #values({ type }: RecordEntry, count: number): Promise<unknown[]> {
    const { wire } = this.#dictionary;
    const { read } = codecOf(type, wire);
    const valueBytes = Math.min(maxSizeOf(type, wire), LARGEST_VALUE_BYTES);
    const reader = await this.#reader(Math.min(count * valueBytes, PART_BYTES + valueBytes));
    const taken = (): number => reader.bytes.length - reader.remaining;
    const values: unknown[] = [];
    while (values.length < count && taken() < PART_BYTES) values.push(read(reader));
    this.#window.skip(taken());
    return values;
  }

  async #number(width: number): Promise<number> {
    const number = readUnsigned(await this.#reader(width), width);
    this.#window.skip(width);
    return number;
  }

  /** Over the next `count` bytes, or as many as the records have left. */
  async #reader(count: number): Promise<Reader> {
    const window = this.#window;
    const wanted = Math.min(count, this.#end - window.offset);
    if (window.lacks(wanted)) await window.fill(wanted);
    return new Reader(window.bytes.subarray(0, wanted));
  }
}
