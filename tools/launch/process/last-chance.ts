// The moments after which a process may never run its event loop again: it is exiting, or it is stuck.

const listeners = new Set<() => void>();

/** The watchdog has this run in the middle of the stuck code, which may yet go on. */
export function giveLastChance(): void {
  for (const listener of listeners) listener();
}

/** `listener` must do its work at once, and not throw. Gives a function that removes it. */
export function onLastChance(listener: () => void): () => void {
  listeners.add(listener);
  process.on('exit', listener);
  return () => {
    listeners.delete(listener);
    process.off('exit', listener);
  };
}
