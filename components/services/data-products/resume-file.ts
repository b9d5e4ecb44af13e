// A file that exists for as long as the catalog is being sent, so that a new process knows to carry on.

import { z } from 'zod';
import type { Disk } from '../../../framework/index.js';
import { unlessMissing } from '../../os/disk/disk-errors.js';

export const RESUME_FILE = 'DpState.json';
const MAX_BYTES = 1024;

const orders = z.object({ remainActive: z.boolean() });
export type Orders = z.output<typeof orders>;

/** Undefined if nothing was being sent. */
export async function readOrders(disk: Disk, path: string): Promise<Orders | undefined> {
  const bytes = await unlessMissing(disk.readFile(path, { maxBytes: MAX_BYTES }));
  try {
    return bytes && orders.parse(JSON.parse(Buffer.from(bytes).toString()));
  } catch (cause) {
    throw new Error('it is damaged', { cause });
  }
}

export async function writeOrders(disk: Disk, path: string, given: Orders | undefined): Promise<void> {
  if (given) await disk.writeFile(path, `${JSON.stringify(given)}\n`);
  else await unlessMissing(disk.remove(path));
}
