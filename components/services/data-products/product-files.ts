// Where data products lie on the disk. A product waits in the folder, and moves to `sent` in it once it has been
// downlinked. So the writer and the catalog share no state but the files, and a crash can leave none of it half-written.

import { crc32 } from 'node:zlib';
import { z } from 'zod';
import {
  U32,
  U64,
  checkProductData,
  checkProductSize,
  definePort,
  productDataAt,
  readProductHeader,
  type Disk,
  type OpenFile,
  type ProductHeader,
  type WireProfile,
} from '../../../framework/index.js';
import { unlessMissing } from '../../os/disk/disk-errors.js';
import { blocksOf, withFile } from '../../os/disk/open-files.js';
import { fileName, root } from '../storage-names.js';

export const SENT_FOLDER = 'sent';
export const MAX_FILES = 100_000;
const CRC_BYTES = 4;

/** Says that a data product is on the disk. `fileName` is its path from the folder that the ground can reach. */
export const DpWritten = definePort('Svc.DpWritten', { fileName, priority: U32, size: U64 });

/** The folder's name and a product's together fit the 100 bytes of a request for a downlink. */
export const folderKeys = {
  root,
  folder: z
    .string()
    .max(60)
    .regex(/^\w[\w.-]*(\/\w[\w.-]*)*$/, 'expected a path below root, of letters, digits, _, - and .')
    .default('DpCat'),
};

export const fileCount = z.int().min(1).max(MAX_FILES).default(1000);

export function productName(id: number, seconds: number, microseconds: number): string {
  const parts = [id, seconds, microseconds].map((part) => String(part).padStart(8, '0'));
  return `Dp_${parts.join('_')}.fdp`;
}

/** The time in a product's name, or 0 if it is not named as the writer names them. */
export function timeInName(name: string): { seconds: number; microseconds: number } {
  const [, seconds = 0, microseconds = 0] = /^Dp_\d+_(\d+)_(\d+)\.fdp$/.exec(name) ?? [];
  return { seconds: Number(seconds), microseconds: Number(microseconds) };
}

export function isProductName(name: string): boolean {
  return name.endsWith('.fdp') && !name.startsWith('.');
}

/** A folder that does not exist yet holds nothing. */
export async function namesIn(disk: Disk, folder: string): Promise<string[]> {
  return (await unlessMissing(disk.list(folder))) ?? [];
}

interface ProductFile {
  readonly header: ProductHeader;
  readonly size: number;
}

async function headerOf(file: OpenFile, wire: WireProfile): Promise<ProductFile> {
  const header = readProductHeader(wire, await file.read(0, Math.min(file.size, productDataAt(wire))));
  checkProductSize(wire, header, file.size);
  return { header, size: file.size };
}

/** Reads only the header. Rejects with a DamagedProduct, or with the disk's error. */
export function inspectProduct(disk: Disk, path: string, wire: WireProfile): Promise<ProductFile> {
  return withFile(disk.open(path, 'read'), (file) => headerOf(file, wire));
}

/** Checks the header, and the records against their CRC. Rejects as `inspectProduct` does. */
export function verifyProduct(disk: Disk, path: string, wire: WireProfile): Promise<void> {
  return withFile(disk.open(path, 'read'), async (file) => {
    const { header } = await headerOf(file, wire);
    const start = productDataAt(wire);
    const end = start + header.dataBytes;
    let crc = 0;
    for await (const block of blocksOf(file, start, end)) crc = crc32(block, crc);
    checkProductData(crc, await file.read(end, CRC_BYTES));
  });
}
