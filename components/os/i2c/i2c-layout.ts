// The ioctls of linux/i2c-dev.h. Their arguments hold pointers, so they differ between 32 and 64 bits.

import { block, type Pointers } from '../devices/ioctl-layout.js';
import type { I2cTransfer } from './i2c-bus.js';

export const I2C_SLAVE = 0x0703;
export const I2C_FUNCS = 0x0705;
export const I2C_RDWR = 0x0707;
/** The bit of I2C_FUNCS that a controller lacks if it knows only SMBus. */
export const PLAIN_I2C = 1;

const READ_FLAG = 1;
/** In a message, three 16-bit fields and their padding come before the pointer. */
const MESSAGE = { address: 0, flags: 2, length: 4, data: 8 };

interface LaidOutTransfer {
  readonly argument: Uint8Array;
  readonly messageCount: number;
  /** Where the kernel puts what it reads. */
  readonly received: Uint8Array;
}

/** Lays out the argument of I2C_RDWR, its messages and their data, in that order in one block. */
export function layOutTransfer(pointers: Pointers, { address, write, readSize }: I2cTransfer): LaidOutTransfer {
  const { pointerBytes } = pointers;
  const messages = [];
  if (write !== undefined) messages.push({ flags: 0, length: write.length });
  if (readSize !== undefined) messages.push({ flags: READ_FLAG, length: readSize });

  const messageBytes = MESSAGE.data + pointerBytes;
  const messagesAt = 2 * pointerBytes;
  const writeAt = messagesAt + messages.length * messageBytes;
  const readAt = writeAt + (write?.length ?? 0);
  const argument = block(readAt + (readSize ?? 0));
  const base = pointers.addressOf(argument);
  const writePointer = (target: number, at: number): void => {
    if (pointerBytes === 8) argument.writeBigUInt64LE(base + BigInt(target), at);
    else argument.writeUInt32LE(Number(base) + target, at);
  };

  writePointer(messagesAt, 0);
  argument.writeUInt32LE(messages.length, pointerBytes);
  messages.forEach(({ flags, length }, index) => {
    const at = messagesAt + index * messageBytes;
    argument.writeUInt16LE(address, at + MESSAGE.address);
    argument.writeUInt16LE(flags, at + MESSAGE.flags);
    argument.writeUInt16LE(length, at + MESSAGE.length);
    writePointer(flags === READ_FLAG ? readAt : writeAt, at + MESSAGE.data);
  });
  if (write) argument.set(write, writeAt);
  return { argument, messageCount: messages.length, received: new Uint8Array(argument.buffer, readAt) };
}
