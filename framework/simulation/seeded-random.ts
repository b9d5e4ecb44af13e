import { crc32 } from 'node:zlib';

/** Numbers from 0 up to 1 (sfc32). Each `stream` is independent, so one user of chance does not shift another's. */
export function seededRandom(seed: number, stream: string): () => number {
  let a = seed | 0;
  let b = crc32(stream);
  let c = Math.floor(seed / 2 ** 32);
  let counter = 1;
  const next = (): number => {
    const result = (a + b + counter++) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + result) | 0;
    return (result >>> 0) / 2 ** 32;
  };
  for (let i = 0; i < 16; i++) next();
  return next;
}
