import { z } from 'zod';
import { filePath } from '../../common/settings.js';
import { DeviceError, type Device, type Operation } from '../devices/device.js';

/** The kernel's limit for one transfer, unless it was booted with another. */
export const USUAL_LIMIT_BYTES = 4096;

export const spiOptions = {
  device: filePath,
  hz: z.int().min(1).max(1_000_000_000).default(1_000_000),
  mode: z.int().min(0).max(3).default(0),
};
export type SpiOptions = z.output<z.ZodObject<typeof spiOptions>>;

export interface SpiDevice extends Device {
  /** Sends `data` while the device is selected. The result is the same number of bytes, received meanwhile. */
  transfer(data: Uint8Array): Operation<Uint8Array>;
}

export function checkSize(size: number, limit: number): void {
  if (size <= limit) return;
  throw new DeviceError('invalid', `${size} bytes is over the kernel's limit of ${limit}, which spidev.bufsiz sets`);
}
