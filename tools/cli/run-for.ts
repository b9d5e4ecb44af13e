import type { Outcome } from '../../framework/index.js';
import { systemTime } from '../../framework/runtime/time-source.js';
import type { Running } from '../launch/node-handle.js';
import { complain } from '../launch/process/complain.js';
import type { LineOutput } from '../launch/process/line-output.js';
import { EXIT } from '../launch/process/process-end.js';

/** Stops it `ms` after it has started, unless it stops before. */
export async function runFor(running: Running, ms = Infinity): Promise<Outcome> {
  const timer = (await running.started) ? systemTime.after(ms, () => void running.stop()) : undefined;
  return running.stopped.finally(() => timer?.cancel());
}

export function exitStatus(outcome: Outcome, output: LineOutput): number {
  output.reportDropped();
  if (outcome.ok) return EXIT.clean;
  complain(`stopped after a failure: ${outcome.reason}`);
  return EXIT.failure;
}
