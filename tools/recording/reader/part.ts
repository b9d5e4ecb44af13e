import { succeeds } from '../../../components/os/disk/disk-errors.js';
import type { Disk, OpenFile } from '../../../framework/index.js';
import type { GapRecord, Recorded } from '../records.js';
import { messagesIn } from './chunk.js';
import { Decoder, type Choice } from './decoder.js';
import { readHead, type Descriptions, type Head } from './head.js';
import { Marks, type Found } from './marks.js';

const BATCH_RECORDS = 1024;

export interface Reading extends Choice {
  /** The first and the last time that are wanted. */
  readonly from: number;
  readonly to: number;
  /** Hears how far into the file it has come. */
  readonly onProgress: (bytes: number) => void;
}

export const gapOf = (cause: GapRecord['cause'], text: string): GapRecord => ({ kind: 'gap', node: '', cause, text });

/** One file of a recording, as far as it had been written when it was opened. */
export class Part {
  /** What is added to each of its times, to put it in its place among other runs. */
  shift = 0;

  private constructor(
    readonly path: string,
    private readonly file: OpenFile,
    readonly head: Head,
    /** The first mark, and the last whose chunk is whole. */
    private readonly first: Found | undefined,
    private readonly last: Found | undefined,
  ) {}

  /** It reads the head, and finds the first and the last chunk. */
  static async open(disk: Disk, path: string, known: Descriptions): Promise<Part> {
    const file = await disk.open(await disk.realPath(path), 'read');
    try {
      const head = await readHead(file, path, known);
      const marks = new Marks(file, head);
      const first = await marks.next(head.end);
      return new Part(path, file, head, first, first && (await marks.last(({ after }) => after <= file.size)));
    } catch (error) {
      await succeeds(file.close());
      throw error;
    }
  }

  get size(): number {
    return this.file.size;
  }

  get clockStep(): number {
    return this.last?.clockStep ?? 0;
  }

  /** The times of its first and last message, if it has any. */
  get span(): { start: number; end: number } | undefined {
    const { first, last, shift } = this;
    if (!first || !last || first.chunkBytes === 0) return undefined;
    return { start: first.start + shift, end: Math.max(first.start, last.end) + shift };
  }

  /** `since` is the time of what came before it. No record is given an earlier one. */
  async *read(reading: Reading, since: number): AsyncGenerator<Recorded[]> {
    const { from, to, onProgress } = reading;
    const { path, head, shift } = this;
    const { description } = head;
    const marks = new Marks(this.file, head);
    const decoder = new Decoder(description, reading);
    const skipped =
      from > since ? await marks.last((mark) => mark.end + shift < from && mark.chunkBytes > 0) : undefined;
    let offset = skipped?.after ?? head.end;
    let number = skipped ? skipped.number + 1 : 0;
    let at = Math.max(since, skipped ? skipped.end + shift : since);
    let batch: Recorded[] = [];

    // Damage that began before `from` may reach beyond it.
    const addGap = (gap: GapRecord): number => batch.push({ at: Math.max(at, from), record: gap, description });
    const addDamage = (start: number, end: number): number =>
      addGap(gapOf('damaged', `${path} is damaged between bytes ${start} and ${end}, and records there are lost`));

    let mark = await marks.next(offset);
    for (; mark && mark.after <= this.size; mark = await marks.next(offset)) {
      // A chunk that has been here before is a copy.
      if (mark.number < number) {
        offset = mark.after;
        continue;
      }
      if (mark.number > number) addDamage(offset, mark.offset);
      if (mark.chunkBytes === 0 || mark.start + shift > to) break;
      const chunk = await marks.chunkOf(mark);
      let isDamaged = false;
      for (const found of recordsIn(chunk, decoder)) {
        if (!found) {
          if (!isDamaged) addDamage(mark.offset, mark.after);
          isDamaged = true;
          continue;
        }
        at = Math.max(at, Math.min(found.at, mark.end) + shift);
        if (at >= from && at <= to) batch.push({ at, record: found.record, description });
        if (batch.length < BATCH_RECORDS) continue;
        yield batch;
        batch = [];
      }
      if (batch.length > 0) yield batch;
      batch = [];
      at = Math.max(at, mark.end + shift);
      offset = mark.after;
      number = mark.number + 1;
      onProgress(offset);
      if (at > to) return;
    }
    const endsEarly = !mark || mark.after > this.size;
    if (endsEarly && at >= from) addGap(gapOf('cut', `${path} has no end: its run was cut off, or is still going`));
    if (batch.length > 0) yield batch;
  }

  async close(): Promise<void> {
    await succeeds(this.file.close());
  }
}

/** Gives undefined in place of what is damaged. */
function* recordsIn(chunk: Buffer, decoder: Decoder): Generator<Omit<Recorded, 'description'> | undefined> {
  try {
    for (const message of messagesIn(chunk, decoder.isWanted)) {
      try {
        const record = decoder.decode(message);
        if (record) yield { at: message.at, record };
      } catch {
        yield undefined;
      }
    }
  } catch {
    yield undefined;
  }
}
