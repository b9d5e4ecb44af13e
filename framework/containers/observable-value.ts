import { Slots } from './storage.js';

type Observer<T> = (value: T, previous: T) => void;

/** A value that tells a bounded number of observers when it changes. */
export class ObservableValue<T> {
  readonly #observers: Slots<{ readonly observer: Observer<T>; readonly since: number } | undefined>;
  #value: T;
  #changes = 0;

  constructor(value: T, maxObservers = 8) {
    this.#value = value;
    this.#observers = new Slots(maxObservers);
  }

  get value(): T {
    return this.#value;
  }

  /** Returns whether it changed, by `Object.is`. If an observer throws, the others are told before that is thrown here. */
  set(value: T): boolean {
    const previous = this.#value;
    if (Object.is(value, previous)) return false;
    this.#value = value;
    const change = ++this.#changes;
    let failure: { error: unknown } | undefined;
    // If an observer sets it again, the rest have heard of the newer value, and must not hear of this one after it.
    for (let slot = 0; slot < this.#observers.length && change === this.#changes; slot++) {
      const entry = this.#observers.items[slot];
      try {
        if (entry && entry.since < change) entry.observer(value, previous);
      } catch (error) {
        failure ??= { error };
      }
    }
    if (failure) throw failure.error;
    return true;
  }

  /** Returns a function that removes the observer, or undefined if there are `maxObservers` already. */
  observe(observer: Observer<T>): (() => void) | undefined {
    const { items, length } = this.#observers;
    const entry = { observer, since: this.#changes };
    for (let slot = 0; slot < length; slot++) {
      if (items[slot]) continue;
      items[slot] = entry;
      return () => {
        if (items[slot] === entry) this.#observers.take(slot);
      };
    }
    return undefined;
  }
}
