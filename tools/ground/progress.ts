import { U32, event, string, type Clock } from '../../framework/index.js';

const EVENT_PERIOD_MS = 1000;

/** How far a file transfer has got. */
export interface Progress {
  readonly bytes: number;
  readonly totalBytes: number;
}

export const fileName = string(255);
export const reason = string(400);

export const ProgressEvent = event('ACTIVITY_LO', '{}: {} of {} bytes', { fileName, bytes: U32, totalBytes: U32 });

/** Gives a function that passes on a transfer's progress once a second, which is enough for people. */
export function seldom(clock: Pick<Clock, 'now'>, tell: (progress: Progress) => void): (progress: Progress) => void {
  let toldAt = clock.now();
  return (progress) => {
    if (clock.now() - toldAt < EVENT_PERIOD_MS) return;
    toldAt = clock.now();
    tell(progress);
  };
}
