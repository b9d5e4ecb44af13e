import { readSync, writeSync } from 'node:fs';
import type { Libc } from './libc.js';

/** A pollfd is an int and two shorts, the first of which is POLLIN. */
const READABLE = new Int32Array(Int16Array.of(1, 0).buffer)[0]!;
const EFD_CLOEXEC = 0x80000;

/** Tells when descriptors that Node cannot watch are readable. All share one waiting thread. */
export class Readiness {
  static #shared: Readiness | undefined;
  readonly #watched = new Map<number, () => void>();
  /** A descriptor that ends the present wait when it is written to. */
  readonly #interrupter: number;
  readonly #afterPoll: (() => void)[] = [];
  #polling = false;

  constructor(private readonly libc: Libc) {
    this.#interrupter = libc.eventfd(0, EFD_CLOEXEC);
  }

  /** The one for the whole process. */
  static shared(libc: Libc): Readiness {
    Readiness.#shared ??= new Readiness(libc);
    return Readiness.#shared;
  }

  /** `onReadable` may be called without cause. */
  watch(fd: number, onReadable: () => void): void {
    this.#watched.set(fd, onReadable);
    this.#restart();
  }

  /** Like `watch`, for one call. */
  once(fd: number, onReadable: () => void): void {
    this.watch(fd, () => {
      this.#watched.delete(fd);
      onReadable();
    });
  }

  forget(fd: number): void {
    this.#watched.delete(fd);
    this.#restart();
  }

  /** Forgets a descriptor, and waits until the thread has let go of it. Before that, closing it would not free its device. */
  async release(fd: number): Promise<void> {
    const isHeld = this.#polling;
    this.forget(fd);
    if (isHeld) await new Promise<void>((resolve) => this.#afterPoll.push(resolve));
  }

  #restart(): void {
    if (this.#polling) writeSync(this.#interrupter, BigUint64Array.of(1n));
    else if (this.#watched.size > 0) this.#poll();
  }

  #poll(): void {
    const fds = [this.#interrupter, ...this.#watched.keys()];
    const set = Int32Array.from(fds.flatMap((fd) => [fd, READABLE]));
    this.#polling = true;
    this.libc.poll(set, () => {
      // The system writes what has happened into the second short, which was 0.
      const ready = fds.filter((_, i) => set[2 * i + 1] !== READABLE);
      if (ready.includes(this.#interrupter)) readSync(this.#interrupter, new Uint8Array(8));
      for (const fd of ready) this.#watched.get(fd)?.();
      for (const resolve of this.#afterPoll.splice(0)) resolve();
      this.#polling = false;
      this.#restart();
    });
  }
}
