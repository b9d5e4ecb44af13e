// The numbers inside a channel's value, for plots and limits.

import type { ChannelSpec, Type } from '../../framework/index.js';
import { shapeOf } from '../../framework/types/type.js';
import type { Limit } from './sample.js';

export interface Series {
  readonly label: string;
  readonly read: (value: unknown) => number;
}

/** Each number in a value of the type, in order. A bool counts as 0 or 1. */
export function* seriesOf(type: Type, label = '', read = (value: unknown): unknown => value): Generator<Series> {
  const shape = shapeOf(type);
  const step = (key: string | number) => (value: unknown) => (read(value) as Record<string, unknown>)[key];
  if (['integer', 'float', 'bool'].includes(shape.kind)) yield { label, read: (value) => Number(read(value)) };
  if (shape.kind === 'array')
    for (let index = 0; index < shape.length; index++)
      yield* seriesOf(shape.element, `${label}[${index}]`, step(index));
  if (shape.kind === 'struct')
    for (const [key, field] of Object.entries(shape.fields)) yield* seriesOf(field, `${label}.${key}`, step(key));
}

export function firstSeries(type: Type, count: number): Series[] {
  const found: Series[] = [];
  for (const series of seriesOf(type)) if (found.push(series) === count) break;
  return found;
}

export const PLOTTED_SERIES = 6;

/** The gravest first. */
export function limitsOf({ limits }: Pick<ChannelSpec, 'limits'>): Limit[] {
  return (['red', 'orange', 'yellow'] as const).flatMap((level) =>
    (['low', 'high'] as const).flatMap((side) => {
      const value = limits?.[side]?.[level];
      return value === undefined ? [] : [{ side, level, value }];
    }),
  );
}
