// Node's timers wake the event loop in whole milliseconds. A thread in Atomics.wait can wake it in between.

import type { Worker } from 'node:worker_threads';
import type { Cancellable } from '../component/clock.js';

/** The shared cell holds when the next timer is due, in nanoseconds of `process.hrtime`. */
const NEVER = -1n;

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
    const now = process.hrtime.bigint();
    for (const entry of this.#pending) if (entry.due <= now && this.#pending.delete(entry)) entry.fire();
    this.#arm();
  }

  #arm(): void {
    let earliest = NEVER;
    for (const { due } of this.#pending) if (earliest === NEVER || due < earliest) earliest = due;
    if (Atomics.exchange(this.#cell, 0, earliest) !== earliest) Atomics.notify(this.#cell, 0);
  }
}

let timers: PreciseTimers | undefined;

/** It does not keep the process alive, and is late while its thread is starting. */
export function preciselyAfter(ms: number, callback: () => void): Cancellable {
  return (timers ??= new PreciseTimers()).after(ms, callback);
}
