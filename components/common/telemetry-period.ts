import { z } from 'zod';
import type { Clock } from '../../framework/index.js';

/** How often counters are reported when they have changed. 0 leaves it to the component's Sched input. */
export const telemetryMs = z.int().min(0).max(3_600_000).default(1000);

/**
 * Reports counters that change too often to send each time. `version` differs whenever they do.
 * Returns a function that reports them if they have changed, to be called at stop.
 */
export function reportChanges(clock: Clock, periodMs: number, version: () => number, report: () => void): () => void {
  let reported: number | undefined;
  const reportIfChanged = (): void => {
    if (periodMs === 0 || version() === reported) return;
    reported = version();
    report();
  };
  if (periodMs > 0) clock.every(periodMs, reportIfChanged);
  return reportIfChanged;
}
