// What `--control` needs to know of the whole topology. It is compressed, so a node that is not given that pays little for it.

import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';

/** Higher ones take seconds for a large topology. */
const QUALITY = 6;

export function packDescription(description: object): string {
  const params = { [constants.BROTLI_PARAM_QUALITY]: QUALITY };
  return brotliCompressSync(JSON.stringify(description), { params }).toString('base64');
}

export function unpackDescription(packed: string): unknown {
  return JSON.parse(brotliDecompressSync(Buffer.from(packed, 'base64')).toString());
}
