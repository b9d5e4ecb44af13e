import { Reader } from '../../codec/cursor.js';
import { ValueError } from '../../types/errors.js';
import { Form, HAS_STARS, HEADER_BYTES, Kind, type BatchHeader, type Entry } from './entries.js';

function readNumber(reader: Reader): number {
  let value = 0;
  for (let weight = 1; weight <= Number.MAX_SAFE_INTEGER; weight *= 128) {
    const byte = reader.bytes[reader.take(1)]!;
    value += (byte % 128) * weight;
    if (byte < 128) return value;
  }
  throw new ValueError('a number does not end');
}

/** Throws a ValueError if the bytes are no batch. The entries' payloads are views of them. */
export function readBatch(batch: Uint8Array): BatchHeader & { readonly entries: Entry[] } {
  const reader = new Reader(batch);
  const header = new DataView(batch.buffer, batch.byteOffset + reader.take(HEADER_BYTES), HEADER_BYTES);
  const beganTimeMs = header.getFloat64(8);
  const beganNowMs = header.getFloat64(16);
  const entries: Entry[] = [];
  let microseconds = 0;
  while (reader.remaining > 0) {
    const head = batch[reader.take(1)]!;
    const kind = (head >> 4) as Kind;
    const form = (head & 0x7) as Form;
    const hasStars = (head & HAS_STARS) !== 0;
    if (kind > Kind.end || form > Form.withheld) throw new ValueError(`no entry begins with 0x${head.toString(16)}`);
    const site = readNumber(reader);
    const index = readNumber(reader);
    const hops = readNumber(reader);
    microseconds += readNumber(reader);
    const bytes = reader.view(readNumber(reader));
    const ms = microseconds / 1000;
    entries.push({ kind, form, site, index, hops, bytes, hasStars, nowMs: beganNowMs + ms, timeMs: beganTimeMs + ms });
  }
  return { life: header.getUint32(0), number: header.getUint32(4), entries };
}
