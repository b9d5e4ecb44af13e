import { DeviceError, type Device, type Operation } from '../devices/device.js';

const LAST_ADDRESS = 0x7f;
/** The kernel's limit for the write and for the read of one transfer. */
const MAX_MESSAGE_BYTES = 8192;

/** A write, a read, or a write and then a read with a repeated start between them. */
export interface I2cTransfer {
  readonly address: number;
  readonly write?: Uint8Array;
  readonly readSize?: number;
}

export interface I2cBus extends Device {
  /** The transfer must have passed `checkTransfer`. Its result is the bytes that were read. */
  transfer(transfer: I2cTransfer): Operation<Uint8Array>;
}

export function isAddress(address: number): boolean {
  return Number.isInteger(address) && address >= 0 && address <= LAST_ADDRESS;
}

export function checkTransfer({ address, write, readSize = 0 }: I2cTransfer): void {
  if (!isAddress(address))
    throw new DeviceError('address', 'an address has 7 bits, without the bit for reading or writing');
  const size = Math.max(write?.length ?? 0, readSize);
  if (size > MAX_MESSAGE_BYTES)
    throw new DeviceError('invalid', `${size} bytes is over the kernel's limit of ${MAX_MESSAGE_BYTES}`);
}

export function i2cFailure(code: string): DeviceError {
  // Controllers differ in which of the two they give.
  if (code === 'ENXIO' || code === 'EREMOTEIO') return new DeviceError('address', 'no device answers');
  return DeviceError.ofTransfer(code);
}
