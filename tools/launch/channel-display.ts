// How the console shows the values of one channel.

import { fitText } from '../../framework/codec/blobs.js';
import { compileFormat } from '../../framework/format/format.js';
import type { ChannelSpec } from '../../framework/index.js';
import { leavesOf } from './leaves.js';
import type { Point, Value } from './sample.js';
import { PLOTTED_SERIES, firstSeries, limitsOf, seriesOf } from './series.js';

export const TEXT_BYTES = 1000;

/** What it takes to show a channel, whether a component, a dictionary or a recording declares it. */
export type ShownChannel = Pick<ChannelSpec, 'type' | 'format' | 'limits' | 'description'>;

/** Each `at` is in seconds, and is passed through. */
export interface ChannelDisplay {
  readonly isPlottable: boolean;
  value(value: unknown, at: number, withLeaves: boolean): Value;
  point(value: unknown, at: number): Point;
}

const finite = (number: number): number | null => (Number.isFinite(number) ? number : null);

export function displayOf(spec: ShownChannel): ChannelDisplay {
  const format = compileFormat(spec.format ?? '{}', [spec.type]);
  const plotted = firstSeries(spec.type, PLOTTED_SERIES);
  const leaves = leavesOf(spec.type);
  const limits = limitsOf(spec);
  const limited = limits.length > 0 ? [...seriesOf(spec.type)] : [];
  return {
    isPlottable: plotted.length > 0,
    value(value, at, withLeaves) {
      const passed = limits.find(({ side, value: limit }) =>
        limited.some(({ read }) => (side === 'low' ? read(value) <= limit : read(value) >= limit)),
      );
      return {
        at,
        text: fitText(format([value]), TEXT_BYTES),
        alarm: passed?.level,
        leaves: withLeaves ? leaves?.(value) : undefined,
      };
    },
    point: (value, at) => [at, ...plotted.map(({ read }) => finite(read(value)))],
  };
}
