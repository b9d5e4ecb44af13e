import { realDisk } from '../../../components/os/disk/real-disk.js';
import type { Disk } from '../../../framework/index.js';
import { messageOf } from '../../../framework/types/errors.js';
import { uniteDescriptions, type RunDescription } from '../description.js';
import type { Recorded } from '../records.js';
import type { Choice } from './decoder.js';
import { RecordingError } from './error.js';
import { merge } from './merge.js';
import { openTracks } from './open-tracks.js';
import type { Part } from './part.js';
import type { Track } from './track.js';

export { RecordingError };

export interface ReadOptions extends Choice {
  /** The first and the last `at` that are wanted. */
  readonly from?: number;
  readonly to?: number;
  /** Hears how many of `totalBytes` have been read or skipped. */
  readonly onProgress?: (bytesPassed: number) => void;
}

/** One or more recordings, read as one in order of time. Memory does not grow with the size of their files. */
export class Recording {
  readonly description: RunDescription;
  readonly files: readonly Part[];
  readonly totalBytes: number;
  /** The `at` of the first and the last message. Both are 0 if there is none. */
  readonly start: number;
  readonly end: number;
  readonly #tracks: readonly Track[];

  constructor(tracks: readonly Track[]) {
    this.#tracks = tracks;
    for (const track of tracks) track.place(tracks.length > 1);
    this.files = tracks.flatMap((track) => track.parts);
    const spans = this.files.flatMap(({ span }) => span ?? []);
    // Files share descriptions. Each is taken once, in the place of its last file, since the last one holds.
    const newestFirst = new Set(this.files.map(({ head }) => head.description).reverse());
    this.description = uniteDescriptions([...newestFirst].reverse());
    this.totalBytes = this.files.reduce((sum, { size }) => sum + size, 0);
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
    await Promise.all(this.files.map((file) => file.close()));
  }
}

/** A recording's name brings its earlier files with it. It reads little of each. Rejects with a RecordingError. */
export async function openRecording(
  paths: readonly string[],
  { disk = realDisk }: { readonly disk?: Disk } = {},
): Promise<Recording> {
  return new Recording(await openTracks(disk, paths));
}
