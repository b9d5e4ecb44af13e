import { FwBuffer } from '../types/buffer.js';
import { ValueError, show } from '../types/errors.js';
import type { Codec, Reader } from './cursor.js';
import { read32, write32, type Length } from './numbers.js';
import { decodeText } from './text.js';

const encoder = new TextEncoder();

function requireFit(length: number, maxBytes: number): void {
  if (length > maxBytes) throw new ValueError(`${length} bytes is over the limit of ${maxBytes}`);
}

function readPrefixed(reader: Reader, maxBytes: number, prefix: Length): Uint8Array {
  const length = prefix.read(reader);
  requireFit(length, maxBytes);
  return reader.view(length);
}

export function stringCodec(maxBytes: number, prefix: Length): Codec<string> {
  const copy = (value: unknown): string => {
    if (typeof value !== 'string') throw new ValueError(`${show(value)} is not a string`);
    if (value.length * 3 > maxBytes) requireFit(Buffer.byteLength(value), maxBytes);
    if (!value.isWellFormed()) throw new ValueError('the text has half a surrogate pair, which UTF-8 cannot hold');
    return value;
  };
  return {
    copy,
    write(writer, value) {
      const text = copy(value);
      const length = Buffer.byteLength(text);
      prefix.write(writer, length);
      const at = writer.claim(length);
      encoder.encodeInto(text, writer.bytes.subarray(at, at + length));
    },
    read: (reader) => decodeText(readPrefixed(reader, maxBytes, prefix), maxBytes),
  };
}

/** Cuts text to `maxBytes` of UTF-8 at a character boundary, ending it with ... where there is room. */
export function fitText(text: string, maxBytes: number): string {
  const wellFormed = text.toWellFormed();
  if (Buffer.byteLength(wellFormed) <= maxBytes) return wellFormed;
  // ASCII, since the F´ ground system misreads whatever follows other text.
  const mark = maxBytes >= 3 ? '...' : '';
  const { read } = encoder.encodeInto(wellFormed, new Uint8Array(maxBytes - mark.length));
  return wellFormed.slice(0, read) + mark;
}

export function bytesCodec(maxBytes: number, prefix: Length): Codec<Uint8Array> {
  const check = (value: unknown): Uint8Array => {
    if (!(value instanceof Uint8Array)) throw new ValueError(`${show(value)} is not a Uint8Array`);
    requireFit(value.length, maxBytes);
    return value;
  };
  return {
    copy: (value) => new Uint8Array(check(value)),
    write(writer, value) {
      const data = check(value);
      prefix.write(writer, data.length);
      writer.append(data);
    },
    read: (reader) => new Uint8Array(readPrefixed(reader, maxBytes, prefix)),
  };
}

function liveBuffer(value: unknown): FwBuffer {
  if (!(value instanceof FwBuffer)) throw new ValueError(`${show(value)} is not an FwBuffer`);
  if (value.released) throw new ValueError('the buffer was already released');
  return value;
}

/** Within a process a buffer changes owner. As bytes it is a U32 length and its contents. */
export const BUFFER_CODEC: Codec<FwBuffer> = {
  copy: liveBuffer,
  write(writer, value) {
    const { data } = liveBuffer(value);
    write32(writer, data.length);
    writer.append(data);
  },
  read: (reader) => FwBuffer.received(reader.view(read32(reader) >>> 0)),
};
