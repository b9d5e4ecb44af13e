import type { Sample } from '../launch/sample.js';

/** The calls each second on each output, from counts that together cover `totalMs`. */
export function ratesOver(counts: Iterable<Pick<Sample, 'calls'>>, totalMs: number): [string, number][] {
  const rates = new Map<string, number>();
  for (const { calls } of counts)
    for (const [output, count] of calls) rates.set(output, (rates.get(output) ?? 0) + (1000 * count) / totalMs);
  return [...rates];
}
