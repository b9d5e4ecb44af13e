/** Milliseconds, or a number with a unit, such as `1.5s`. */
export type Duration = number | `${number}${'ms' | 's' | 'm' | 'h' | 'd'}`;

const UNITS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

export function millisecondsOf(duration: number | string): number {
  if (typeof duration === 'number' && duration >= 0 && duration < Infinity) return duration;
  const [, amount, unit] = /^(\d+(?:\.\d+)?)(ms|s|m|h|d)$/.exec(String(duration)) ?? [];
  if (unit === undefined) throw new RangeError('Expected a number and a unit, such as 500ms, 5s, 2m or 24h.');
  return Number(amount) * UNITS[unit as keyof typeof UNITS];
}
