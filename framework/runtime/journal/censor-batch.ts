import { readBatch } from './batch-reader.js';
import { HAS_STARS, HEADER_BYTES } from './entries.js';

/**
 * Stars out the secrets in a batch's payloads, and marks each entry that had one, so that a replay can tell those stars
 * from a component's own. `hide` gives back the bytes themselves if they hold no secret, and so does this.
 */
export function censorBatch(batch: Uint8Array, hide: (bytes: Uint8Array) => Uint8Array): Uint8Array {
  if (hide(batch) === batch) return batch;
  const censored = new Uint8Array(batch);
  let entryAt = HEADER_BYTES;
  for (const { bytes } of readBatch(batch).entries) {
    const payloadAt = bytes.byteOffset - batch.byteOffset;
    const hidden = hide(bytes);
    if (hidden !== bytes) {
      censored.set(hidden, payloadAt);
      censored[entryAt]! |= HAS_STARS;
    }
    entryAt = payloadAt + bytes.length;
  }
  return censored;
}
