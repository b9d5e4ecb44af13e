import type { Disk } from '../../../framework/index.js';
import { realDisk } from '../../../components/os/disk/real-disk.js';
import { messageOf } from '../../../framework/types/errors.js';
import { uniteDescriptions, type RunDescription } from '../description.js';
import type { Recorded } from '../records.js';
import type { Choice } from './decoder.js';
import { RecordingError } from './error.js';
import { merge } from './merge.js';
import { openTracks } from './open-tracks.js';
import type { Track } from './track.js';

export { RecordingError };

export interface ReadOptions extends Choice {
  /** The first and the last `at` that are wanted. */
  readonly from?: number;
  readonly to?: number;
  /** Hears how many of `totalBytes` have been read or skipped. */
  readonly onProgress?: (bytesPassed: number) => void;
}

export interface RecordingFile {
  readonly path: string;
  /** The id of its run, and its number in that run, from 1. */
  readonly run: string;
  readonly part: number;
  readonly size: number;
  /** False if it was cut off, or is still being written. */
  readonly isComplete: boolean;
}

/** One or more recordings, read as one in order of time. Memory does not grow with the size of their files. */
export class Recording {
  readonly description: RunDescription;
  readonly files: readonly RecordingFile[];
  readonly totalBytes: number;
  /** The `at` of the first and the last message. Both are 0 if there is none. */
  readonly start: number;
  readonly end: number;
  readonly #tracks: readonly Track[];

  constructor(tracks: readonly Track[]) {
    this.#tracks = tracks;
    for (const track of tracks) track.place(tracks.length > 1);
    const parts = tracks.flatMap((track) => track.parts);
    const spans = parts.flatMap(({ span }) => span ?? []);
    this.description = uniteDescriptions([...new Set(parts.map(({ head }) => head.description).reverse())].reverse());
    this.files = parts.map(({ path, head, size, isComplete }) => ({
      path,
      run: head.run,
      part: head.part,
      size,
      isComplete,
    }));
    this.totalBytes = parts.reduce((sum, { size }) => sum + size, 0);
    this.start = spans.reduce((least, { start }) => Math.min(least, start), spans[0]?.start ?? 0);
    this.end = spans.reduce((most, { end }) => Math.max(most, end), 0);
  }

  /** Gives the records in batches. Damage comes as a gap, and only a failing disk makes it throw. */
  async *read(options: ReadOptions = {}): AsyncGenerator<Recorded[]> {
    const { from = 0, to = Infinity, kinds, names, onProgress } = options;
    const passed = this.#tracks.map(() => 0);
    const sources = this.#tracks.map((track, index) =>
      track.read({
        from,
        to,
        kinds,
        names,
        onProgress(bytes) {
          passed[index] = bytes;
          onProgress?.(passed.reduce((sum, one) => sum + one));
        },
      }),
    );
    if (from > to) return;
    try {
      yield* sources.length === 1 ? sources[0]! : merge(sources);
    } catch (error) {
      throw new RecordingError(messageOf(error));
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#tracks.flatMap(({ parts }) => parts.map((part) => part.close())));
  }
}

/** A recording's name brings its earlier files with it. It reads little of each. Rejects with a RecordingError. */
export async function openRecording(
  paths: readonly string[],
  { disk = realDisk }: { readonly disk?: Disk } = {},
): Promise<Recording> {
  return new Recording(await openTracks(disk, paths));
}
