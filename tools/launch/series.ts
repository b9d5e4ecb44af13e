// The numbers inside a channel's value, for plots and limits.

import type { ChannelSpec, Type } from '../../framework/index.js';
import { shapeOf } from '../../framework/types/type.js';
import type { Limit } from './sample.js';

interface Series {
  readonly label: string;
  readonly read: (value: unknown) => number;
}

/** A part of a value that is neither a struct nor an array. */
interface Field {
  readonly type: Type;
  readonly label: string;
  readonly read: (value: unknown) => unknown;
}

/** Each such part of a value of the type, in order. */
export function* fieldsIn(type: Type, label: string, read = (value: unknown): unknown => value): Generator<Field> {
  const shape = shapeOf(type);
  const step = (key: string | number) => (value: unknown) => (read(value) as Record<string, unknown>)[key];
  if (shape.kind === 'array') {
    for (let index = 0; index < shape.length; index++)
      yield* fieldsIn(shape.element, `${label}[${index}]`, step(index));
  } else if (shape.kind === 'struct') {
    for (const [key, field] of Object.entries(shape.fields)) yield* fieldsIn(field, `${label}.${key}`, step(key));
  } else {
    yield { type, label, read };
  }
}

/** Each number in a value of the type, in order. A bool counts as 0 or 1. */
export function* seriesOf(type: Type): Generator<Series> {
  for (const { type: part, label, read } of fieldsIn(type, ''))
    if (['integer', 'float', 'bool'].includes(part.kind)) yield { label, read: (value) => Number(read(value)) };
}

export function firstSeries(type: Type, count: number): Series[] {
  const found: Series[] = [];
  for (const series of seriesOf(type)) {
    found.push(series);
    if (found.length === count) break;
  }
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
