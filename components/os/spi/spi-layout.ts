// The ioctls of linux/spi/spidev.h. Its pointers are 64 bits wide on every processor.

import { block, ioctlNumber, type Pointers } from '../devices/ioctl-layout.js';

const TRANSFER = { size: 32, send: 0, receive: 8, length: 16, hz: 20, bitsPerWord: 26 };

const SPI = 0x6b;
export const ONE_MESSAGE = ioctlNumber('write', SPI, 0, TRANSFER.size);
export const READ_MODE = ioctlNumber('read', SPI, 5, 4);
export const WRITE_MODE = ioctlNumber('write', SPI, 5, 4);
export const WRITE_MAX_HZ = ioctlNumber('write', SPI, 4, 4);

interface LaidOutTransfer {
  readonly argument: Uint8Array;
  /** Where the kernel puts what it receives. */
  readonly received: Uint8Array;
}

/** Lays out the argument of ONE_MESSAGE, the data to send and room for the answer, in that order in one block. */
export function layOutTransfer(pointers: Pointers, data: Uint8Array, hz: number): LaidOutTransfer {
  const receiveAt = TRANSFER.size + data.length;
  const argument = block(receiveAt + data.length);
  const base = pointers.addressOf(argument);
  argument.writeBigUInt64LE(base + BigInt(TRANSFER.size), TRANSFER.send);
  argument.writeBigUInt64LE(base + BigInt(receiveAt), TRANSFER.receive);
  argument.writeUInt32LE(data.length, TRANSFER.length);
  argument.writeUInt32LE(hz, TRANSFER.hz);
  argument.writeUInt8(8, TRANSFER.bitsPerWord);
  argument.set(data, TRANSFER.size);
  return { argument, received: new Uint8Array(argument.buffer, receiveAt) };
}
