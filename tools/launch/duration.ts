import { clean } from '../../framework/topology/input/characters.js';
import { millisecondsIn } from '../../framework/topology/input/spellings.js';

/** Milliseconds, or a number with a unit, such as `1.5s`. */
export type Duration = number | `${number}${'ms' | 's' | 'm' | 'h' | 'd'}`;

export function millisecondsOf(duration: number | string): number {
  if (typeof duration === 'number' && duration >= 0 && duration < Infinity) return duration;
  const milliseconds = millisecondsIn(clean(String(duration)));
  if (milliseconds === undefined) throw new RangeError('Expected a number and a unit, such as 500ms, 5s, 2m or 24h.');
  return milliseconds;
}
