// A recording is one file until that is full. Then `run.mcap` becomes `run.part-0001.mcap`, and a new `run.mcap` begins.

import { basename, dirname, join } from 'node:path';
import type { Disk } from '../../../framework/index.js';

const NUMBERED = /^(.*)\.part-(\d{4,15})(\.mcap)?$/is;

interface NumberedPart {
  readonly path: string;
  readonly number: number;
}

export function partPath(recording: string, number: number): string {
  return recording.replace(/(\.mcap)?$/i, (extension) => `.part-${String(number).padStart(4, '0')}${extension}`);
}

/** Which recording a file belongs to by its name. The file with the recording's own name comes after every number. */
export function placeOf(path: string): { recording: string; number: number } {
  const [, stem, number, extension = ''] = NUMBERED.exec(path) ?? [];
  if (stem === undefined) return { recording: path, number: Infinity };
  return { recording: stem + extension, number: Number(number) };
}

/** The earlier files of a recording, oldest first. */
export async function numberedParts(disk: Disk, recording: string): Promise<NumberedPart[]> {
  const folder = dirname(recording);
  const parts = (await disk.list(folder)).flatMap((name) => {
    const place = placeOf(name);
    const isPart = place.recording === basename(recording) && place.number !== Infinity;
    return isPart ? [{ path: join(folder, name), number: place.number }] : [];
  });
  return parts.sort((a, b) => a.number - b.number);
}
