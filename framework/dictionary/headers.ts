// The numbers and the time at the start of a packet, in the widths that a dictionary gives them.

import type { Reader, Writer } from '../codec/cursor.js';
import { ValueError } from '../types/errors.js';
import type { Time } from '../types/time.js';
import type { Widths } from './dictionary.js';

export const DESCRIPTORS = { command: 0, telemetry: 1, event: 2, telemetryPacket: 4 } as const;

/** Reads a big-endian number. One above 2^53 is rounded, which does no harm since no dictionary has such an id. */
export function readUnsigned(reader: Reader, width: number): number {
  const start = reader.take(width);
  let value = 0;
  for (let at = start; at < start + width; at++) value = value * 256 + reader.bytes[at]!;
  return value;
}

export function writeUnsigned(writer: Writer, width: number, value: number): void {
  const start = writer.claim(width);
  let rest = value;
  for (let at = start + width - 1; at >= start; at--) {
    writer.bytes[at] = rest % 256;
    rest = Math.floor(rest / 256);
  }
}

export function readTime(reader: Reader, widths: Widths): Time {
  const base = readUnsigned(reader, widths.timeBase);
  const context = readUnsigned(reader, widths.timeContext);
  const seconds = readUnsigned(reader, 4);
  const microseconds = readUnsigned(reader, 4);
  if (microseconds >= 1e6) throw new ValueError(`its time has ${microseconds} microseconds`);
  return { base, context, seconds, microseconds };
}
