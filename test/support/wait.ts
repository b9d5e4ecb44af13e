import { vi } from 'vitest';

/** Waits until `condition` returns something truthy, and returns that. */
export function until<T>(condition: () => T, timeout = 30_000) {
  return vi.waitUntil(condition, { timeout, interval: 2 });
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
