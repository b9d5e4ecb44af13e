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

/** Below these, a loop beats a native copy of a whole array, and one that needs a view made first. */
const WHOLE_COPY_BYTES = 20;
const VIEW_COPY_BYTES = 72;

export function copyBytes(from: Uint8Array, start: number, end: number, to: Uint8Array, at: number): void {
  const size = end - start;
  if (size === from.length && size >= WHOLE_COPY_BYTES) to.set(from, at);
  else if (size >= VIEW_COPY_BYTES) to.set(from.subarray(start, end), at);
  else copyFew(from, start, size, to, at);
}

/** Four bytes a step, since V8 checks both arrays again in each. */
function copyFew(from: Uint8Array, start: number, size: number, to: Uint8Array, at: number): void {
  let done = 0;
  for (; done + 4 <= size; done += 4) {
    to[at + done] = from[start + done]!;
    to[at + done + 1] = from[start + done + 1]!;
    to[at + done + 2] = from[start + done + 2]!;
    to[at + done + 3] = from[start + done + 3]!;
  }
  for (; done < size; done++) to[at + done] = from[start + done]!;
}
