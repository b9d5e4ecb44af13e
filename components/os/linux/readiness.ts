import { readSync, writeSync } from 'node:fs';
import type { Libc } from './libc.js';

/** A pollfd is an int and two shorts, the first of which is POLLIN. */
const READABLE = new Int32Array(Int16Array.of(1, 0).buffer)[0]!;
const EFD_CLOEXEC = 0x80000;

/** Tells when descriptors that Node cannot watch are readable. All share one waiting thread. */
export class Readiness {
  readonly #watched = new Map<number, () => void>();
  readonly #interrupter: number;
  #polling = false;

  constructor(private readonly libc: Libc) {
    this.#interrupter = libc.eventfd(0, EFD_CLOEXEC);
  }

  /** `onReadable` may be called without cause. */
  watch(fd: number, onReadable: () => void): void {
    this.#watched.set(fd, onReadable);
    this.#restart();
  }

  forget(fd: number): void {
    this.#watched.delete(fd);
    this.#restart();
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
      const [interrupted, ...ready] = fds.map((fd, i) => (set[2 * i + 1] === READABLE ? undefined : fd));
      if (interrupted !== undefined) readSync(this.#interrupter, new Uint8Array(8));
      for (const fd of ready) this.#watched.get(fd ?? -1)?.();
      this.#polling = false;
      this.#restart();
    });
  }
}
