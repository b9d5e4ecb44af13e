// Helpers for the arguments of ioctls. ARM, arm64 and x86-64 number requests alike, and are all little-endian.

const DIRECTIONS = { write: 1, read: 2, both: 3 };

/** The number of a request whose argument has `size` bytes. The direction is as the caller sees it. */
export function ioctlNumber(direction: keyof typeof DIRECTIONS, family: number, index: number, size: number): number {
  return ((DIRECTIONS[direction] << 30) | (size << 16) | (family << 8) | index) >>> 0;
}

/** Zeroed memory outside the JavaScript heap, so that its address holds while the kernel uses it. */
export function block(size: number): Buffer {
  return Buffer.from(new ArrayBuffer(size));
}

/** What a layout with pointers in it needs to know of the machine. */
export interface Pointers {
  readonly pointerBytes: number;
  addressOf(memory: Uint8Array): bigint;
}
