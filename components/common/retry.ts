import type { Clock } from '../../framework/index.js';

export interface Paced {
  readonly writable: boolean;
  ready(signal?: AbortSignal): Promise<void>;
}

const RETRY_MS = 10;
const RECHECK_MS = 100;

/** One that an earlier wait did not need. Making a new one for each wait cost a full link a tenth of its rate. */
let spare: AbortController | undefined;

/**
 * Waits until a call that `output` has just refused is worth trying again. `writable` is only a hint
 * here: a pool may free a small buffer while it stays false, and a user's driver may never set it.
 */
export async function untilWorthRetrying(output: Paced, clock: Clock): Promise<void> {
  if (output.writable) return clock.sleep(RETRY_MS);
  const recheck = spare ?? new AbortController();
  spare = undefined;
  const timer = clock.after(RECHECK_MS, () => recheck.abort());
  await output.ready(recheck.signal);
  timer.cancel();
  if (!recheck.signal.aborted) spare = recheck;
}
