/** Holds a ping while the disk is at work, until that work next advances. So a long operation is no fault, but a stuck one is. */
export class DiskPing {
  readonly #answer: (args: { key: number }) => unknown;
  #isWaiting = false;
  #heldKey: number | undefined;

  constructor(answer: (args: { key: number }) => unknown) {
    this.#answer = answer;
  }

  ping(key: number): void {
    this.#heldKey = key;
    if (!this.#isWaiting) this.advanced();
  }

  advanced(): void {
    const key = this.#heldKey;
    this.#heldKey = undefined;
    if (key !== undefined) this.#answer({ key });
  }

  /** Waits for the disk. There can be one such wait at a time. */
  async during<T>(work: Promise<T>): Promise<T> {
    this.#isWaiting = true;
    try {
      return await work;
    } finally {
      this.stopWaiting();
    }
  }

  /** Answers at once for the rest of the present wait. It is for work whose advance cannot be seen. */
  stopWaiting(): void {
    this.#isWaiting = false;
    this.advanced();
  }
}
