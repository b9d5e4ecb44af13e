import { setTimeout as delay } from 'node:timers/promises';

/** Waits until `condition` returns something truthy, and returns that. */
export async function until<T>(condition: () => T, timeout = 30_000) {
  const began = performance.now();
  for (;;) {
    const result = await condition();
    if (result) return result;
    const waitedMs = performance.now() - began;
    if (waitedMs > timeout) throw new Error(`Still not true after ${timeout} ms: ${condition}`);
    // A long wait looks less often, which leaves the processor to whatever it waits for.
    await delay(Math.min(2 + waitedMs / 20, 20));
  }
}

/** Lets the event loop turn, so that whatever is ready to run has run. */
export async function turns(count = 3) {
  for (let i = 0; i < count; i++) await new Promise(setImmediate);
}

export function deferred() {
  let resolve!: () => void;
  const promise = new Promise<void>((done) => (resolve = done));
  return { promise, resolve };
}
