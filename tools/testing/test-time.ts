import { setTimeout as delay } from 'node:timers/promises';

/** How time passes for a test. */
export interface TestTime {
  now(): number;
  /** Lets `ms` pass. Stops early, and gives true, once `done` holds. */
  run(ms: number, done?: () => boolean): Promise<boolean>;
}

export function realTime(): TestTime {
  const began = performance.now();
  return {
    now: () => performance.now() - began,
    async run(ms, done = () => false) {
      const end = performance.now() + ms;
      while (!done()) {
        if (performance.now() >= end) return false;
        await delay(1);
      }
      return true;
    },
  };
}
