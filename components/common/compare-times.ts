import type { Time } from '../../framework/index.js';

type Instant = Pick<Time, 'seconds' | 'microseconds'>;

/** Negative if `a` is earlier than `b`, positive if it is later, and otherwise 0. */
export function compareTimes(a: Instant, b: Instant): number {
  return a.seconds - b.seconds || a.microseconds - b.microseconds;
}
