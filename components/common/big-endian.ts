// Header fields are read and written in place: a DataView or a codec for each message costs too much.

export function readUnsigned(bytes: Uint8Array, at: number, width: 2 | 4): number {
  const high = (bytes[at]! << 8) | bytes[at + 1]!;
  return width === 2 ? high : high * 0x10000 + ((bytes[at + 2]! << 8) | bytes[at + 3]!);
}

export function writeUnsigned(bytes: Uint8Array, at: number, width: 2 | 4, value: number): void {
  if (width === 4) {
    bytes[at] = value >>> 24;
    bytes[at + 1] = value >>> 16;
  }
  bytes[at + width - 2] = value >>> 8;
  bytes[at + width - 1] = value;
}

/** Below this, a loop beats making a view to copy from. */
const NATIVE_COPY_BYTES = 48;

export function copyBytes(from: Uint8Array, start: number, end: number, to: Uint8Array, at: number): void {
  if (end - start === from.length) to.set(from, at);
  else if (end - start >= NATIVE_COPY_BYTES) to.set(from.subarray(start, end), at);
  else while (start < end) to[at++] = from[start++]!;
}
