import { ValueError } from '../types/errors.js';

const SLAB_BYTES = 16 * 1024;

/**
 * Writes messages one after another into slabs. Unless it is taken back, a finished message stays
 * valid for as long as anyone holds it, without an allocation of its own.
 */
export class Writer {
  bytes = new Uint8Array(0);
  /** Of `bytes`. A view made from this costs half of what `subarray` does. */
  #slab = this.bytes.buffer;
  #start = 0;
  #end = 0;
  /** The latest finished message, while it lies in this slab. */
  #latest: Uint8Array | undefined;
  /** That message once it has been taken back. Its view serves for the next, if that is as long. */
  #takenBack: Uint8Array | undefined;

  /** Returns where to put the next `count` bytes. May replace `bytes`, so read that afterwards. */
  claim(count: number): number {
    if (this.#end + count > this.bytes.length) this.#moveToNewSlab(count);
    const at = this.#end;
    this.#end += count;
    return at;
  }

  append(data: Uint8Array): void {
    const at = this.claim(data.length);
    this.bytes.set(data, at);
  }

  /** Starts a message, forgetting any that was left unfinished. */
  begin(): void {
    this.#end = this.#start;
  }

  finish(): Uint8Array {
    const length = this.#end - this.#start;
    const message =
      this.#takenBack?.length === length ? this.#takenBack : new Uint8Array(this.#slab, this.#start, length);
    this.#takenBack = undefined;
    this.#start = this.#end;
    this.#latest = message;
    return message;
  }

  /** Lets the next message reuse the memory of `message`, if that is the latest one. Nobody may hold it any longer. */
  takeBack(message: Uint8Array): void {
    if (message !== this.#latest) return;
    this.#start -= message.length;
    this.#latest = undefined;
    this.#takenBack = message;
  }

  #moveToNewSlab(extra: number): void {
    const begun = this.bytes.subarray(this.#start, this.#end);
    this.bytes = new Uint8Array(Math.max(SLAB_BYTES, 2 * begun.length + extra));
    this.#slab = this.bytes.buffer;
    this.bytes.set(begun);
    this.#latest = undefined;
    this.#takenBack = undefined;
    this.#start = 0;
    this.#end = begun.length;
  }
}

export class Reader {
  readonly bytes: Uint8Array;
  #at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  get remaining(): number {
    return this.bytes.length - this.#at;
  }

  /** Returns where the next `count` bytes are. */
  take(count: number): number {
    if (count > this.remaining) throw new ValueError(`needs ${count} byte(s), but ${this.remaining} remain`);
    const at = this.#at;
    this.#at += count;
    return at;
  }

  view(count: number): Uint8Array {
    const at = this.take(count);
    return this.bytes.subarray(at, at + count);
  }
}

/** The compiled form of one type. Each function throws a ValueError for what the type cannot hold. */
export interface Codec<T = unknown> {
  /** The value that reading back the written bytes would give, without the bytes. */
  readonly copy: (value: unknown) => T;
  readonly write: (writer: Writer, value: unknown) => void;
  readonly read: (reader: Reader) => T;
}
