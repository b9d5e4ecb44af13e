import type { Recorded } from '../records.js';

interface Cursor {
  readonly source: AsyncIterator<Recorded[], void>;
  batch: readonly Recorded[];
  index: number;
}

const timeOf = ({ batch, index }: Cursor): number => batch[index]!.at;

/** Gives false once its source has ended. */
async function refill(cursor: Cursor): Promise<boolean> {
  const { done, value } = await cursor.source.next();
  cursor.batch = done ? [] : value;
  cursor.index = 0;
  return !done;
}

/** Several sources, each in order of time and with no empty batch, as one. Of equal times, the earlier source's comes first. */
export async function* merge(sources: readonly AsyncIterator<Recorded[], void>[]): AsyncGenerator<Recorded[]> {
  const cursors: Cursor[] = [];
  for (const source of sources) {
    const cursor = { source, batch: [], index: 0 };
    if (await refill(cursor)) cursors.push(cursor);
  }
  while (cursors.length > 0) {
    const merged: Recorded[] = [];
    let earliest: Cursor;
    do {
      earliest = cursors.reduce((best, cursor) => (timeOf(cursor) < timeOf(best) ? cursor : best));
      merged.push(earliest.batch[earliest.index++]!);
    } while (earliest.index < earliest.batch.length);
    yield merged;
    if (!(await refill(earliest))) cursors.splice(cursors.indexOf(earliest), 1);
  }
}
