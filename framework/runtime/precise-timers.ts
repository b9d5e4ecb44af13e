// Node's timers wake the event loop in whole milliseconds. A thread in Atomics.wait can wake it in between.

import type { Worker } from 'node:worker_threads';
import type { Cancellable } from '../component/clock.js';

/** The shared cell holds when to wake the node, in nanoseconds of `process.hrtime`. */
const NEVER = -1n;

/** The thread wakes the node this much early at most, in nanoseconds, and the node waits out whatever is left. */
const MAX_LEAD = 250_000n;
const LEAD_STEP = 5000n;

// As text, so that it also runs from a built node, which is one file.
const WAITER = `
  const { parentPort, workerData: cell } = process.getBuiltinModule('node:worker_threads');
  for (;;) {
    const due = Atomics.load(cell, 0);
    const left = due < 0n ? Infinity : Number(due - process.hrtime.bigint()) / 1e6;
    if (left > 0) Atomics.wait(cell, 0, due, left);
    else if (Atomics.compareExchange(cell, 0, due, -1n) === due) parentPort.postMessage(0);
  }`;

interface Pending {
  readonly due: bigint;
  readonly fire: () => void;
}

class PreciseTimers {
  readonly #cell = new BigInt64Array(new SharedArrayBuffer(8)).fill(NEVER);
  readonly #pending = new Set<Pending>();
  readonly #thread: Worker;
  /** How much sooner than due the thread wakes the node. It follows the median time that waking takes. */
  #lead = 0n;

  constructor() {
    // Loaded here, since most nodes never need it.
    const { Worker } = process.getBuiltinModule('node:worker_threads');
    this.#thread = new Worker(WAITER, { eval: true, workerData: this.#cell, execArgv: [], env: {} });
    this.#thread.on('message', () => this.#fireDue()).unref();
  }

  after(ms: number, fire: () => void): Cancellable {
    const entry = { due: process.hrtime.bigint() + BigInt(Math.ceil(ms * 1e6)), fire };
    this.#pending.add(entry);
    this.#arm();
    return { cancel: () => this.#pending.delete(entry) };
  }

  #fireDue(): void {
    const due = this.#earliest();
    let now = process.hrtime.bigint();
    if (due !== NEVER && due - now <= MAX_LEAD) {
      if (now > due && this.#lead < MAX_LEAD) this.#lead += LEAD_STEP;
      if (now <= due && this.#lead > 0n) this.#lead -= LEAD_STEP;
      while (now < due) now = process.hrtime.bigint();
    }
    for (const entry of this.#pending) if (entry.due <= now && this.#pending.delete(entry)) entry.fire();
    this.#arm();
  }

  #earliest(): bigint {
    let earliest = NEVER;
    for (const { due } of this.#pending) if (earliest === NEVER || due < earliest) earliest = due;
    return earliest;
  }

  #arm(): void {
    const due = this.#earliest();
    const wake = due === NEVER ? NEVER : due - this.#lead;
    if (Atomics.exchange(this.#cell, 0, wake) !== wake) Atomics.notify(this.#cell, 0);
  }
}

let timers: PreciseTimers | undefined;

/** It does not keep the process alive, and is late while its thread is starting. */
export function preciselyAfter(ms: number, callback: () => void): Cancellable {
  return (timers ??= new PreciseTimers()).after(ms, callback);
}
