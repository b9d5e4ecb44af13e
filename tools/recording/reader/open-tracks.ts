// From the names that a user gives to the open files of each recording.

import { resolve } from 'node:path';
import { succeeds, unlessMissing } from '../../../components/os/disk/disk-errors.js';
import { groupBy } from '../../../framework/containers/group-by.js';
import type { Disk } from '../../../framework/index.js';
import { messageOf } from '../../../framework/types/errors.js';
import { numberedParts, placeOf } from '../format/part-names.js';
import { RecordingError, SpoiltHead } from './error.js';
import type { Descriptions } from './head.js';
import { Part } from './part.js';
import { Track, Unreadable } from './track.js';

/** Opens each file once, under whatever names it is met, and can close them all again. */
class Opener {
  readonly parts = new Map<string, Part>();
  readonly #descriptions: Descriptions = new Map();

  constructor(readonly disk: Disk) {}

  /** Gives nothing for a file that is open already. */
  async open(path: string): Promise<(Part | Unreadable)[]> {
    let part: Part;
    try {
      part = await Part.open(this.disk, path, this.#descriptions);
    } catch (error) {
      if (error instanceof SpoiltHead) return [new Unreadable(error.message)];
      throw error;
    }
    const key = `${part.head.run} ${part.head.part}`;
    if (this.parts.has(key)) {
      await part.close();
      return [];
    }
    this.parts.set(key, part);
    return [part];
  }
}

/** The earlier files beside the one that a recording's name leads to. */
async function earlierFiles(disk: Disk, recording: string): Promise<string[]> {
  const isLink = (await disk.entry(recording))?.kind === 'link';
  const listing = numberedParts(disk, isLink ? await disk.realPath(recording) : recording);
  // A folder that cannot be listed may still let its file be read, which then tells of any that it lacks.
  return (await succeeds(listing)) ? (await listing).map(({ path }) => path) : [];
}

async function openWhole(opener: Opener, recording: string): Promise<(Part | Unreadable)[]> {
  // The newest comes first, so that a rotation meanwhile loses none. In the middle of one, it is not there.
  const newest = await unlessMissing(opener.open(recording));
  const files: (Part | Unreadable)[] = [];
  for (const path of await earlierFiles(opener.disk, recording))
    files.push(...((await unlessMissing(opener.open(path))) ?? []));
  if (!newest && files.length === 0) throw new RecordingError(`there is no recording at ${recording}`);
  return [...files, ...(newest ?? [])];
}

async function openGiven(opener: Opener, paths: readonly string[]): Promise<(Part | Unreadable)[]> {
  const whole = paths.find((path) => placeOf(path).number === Infinity);
  if (whole !== undefined) return openWhole(opener, whole);
  const files: (Part | Unreadable)[] = [];
  for (const path of paths.toSorted((a, b) => placeOf(a).number - placeOf(b).number))
    files.push(...(await opener.open(path)));
  return files;
}

/** Files that have been given other names still say which run they are of, and in which order. */
function joinRuns(groups: readonly (Part | Unreadable)[][]): Track[] {
  const runOf = (files: (Part | Unreadable)[]): unknown =>
    files.length === 1 && files[0] instanceof Part ? files[0].head.run : files;
  return [...groupBy(groups, runOf).values()].map((same) => {
    if (same.length === 1) return new Track(same[0]!);
    return new Track((same.flat() as Part[]).sort((a, b) => a.head.part - b.head.part));
  });
}

export async function openTracks(disk: Disk, paths: readonly string[]): Promise<Track[]> {
  const opener = new Opener(disk);
  try {
    const groups: (Part | Unreadable)[][] = [];
    for (const given of groupBy(paths, (path) => resolve(placeOf(path).recording)).values()) {
      const files = await openGiven(opener, given);
      if (files.some((file) => file instanceof Part)) groups.push(files);
      else if (files.length > 0) throw new RecordingError((files.at(-1) as Unreadable).reason);
    }
    if (groups.length === 0) throw new RecordingError('no recording was named');
    return joinRuns(groups);
  } catch (error) {
    await Promise.all([...opener.parts.values()].map((part) => part.close()));
    throw error instanceof RecordingError ? error : new RecordingError(messageOf(error));
  }
}
