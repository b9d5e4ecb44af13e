// Memory for the buffers that arrive as bytes. At full rate, allocating and collecting it costs more than the link does.

/** Smaller buffers are cheap to allocate, and larger ones too rare to keep. Each size between is a power of two. */
const SMALLEST_BYTES = 4096;
const LARGEST_BYTES = 1024 * 1024;
const MOST_SPARE_BYTES = 4 * 1024 * 1024;

/** By the size of their memory. */
const spares = new Map<number, ArrayBufferLike[]>();
let spareBytes = 0;

/** A copy of `bytes`, in memory that was given back if there is any. */
export function copyToSpare(bytes: Uint8Array): Uint8Array {
  const { length } = bytes;
  if (length < SMALLEST_BYTES || length > LARGEST_BYTES) return new Uint8Array(bytes);
  const size = 2 ** Math.ceil(Math.log2(length));
  const spare = spares.get(size)?.pop();
  if (spare) spareBytes -= size;
  // Memory that its last user moved to a worker has no bytes.
  const copy = new Uint8Array(spare?.byteLength === size ? spare : new ArrayBuffer(size), 0, length);
  copy.set(bytes);
  return copy;
}

/** Takes what `copyToSpare` gave. What is never given back is simply collected. */
export function giveBackSpare(copy: Uint8Array): void {
  if (copy.length < SMALLEST_BYTES || copy.length > LARGEST_BYTES) return;
  const { buffer } = copy;
  const size = buffer.byteLength;
  if (spareBytes + size > MOST_SPARE_BYTES) {
    // The sizes in use may have changed, and the old ones must not keep the new out for good.
    if (spares.get(size)?.length) return;
    spares.clear();
    spareBytes = 0;
  }
  const sameSize = spares.get(size) ?? [];
  sameSize.push(buffer);
  spares.set(size, sameSize);
  spareBytes += size;
}
