import type { EventEmitter } from 'node:events';
import { readSync, writeSync } from 'node:fs';
import { Duplex } from 'node:stream';
import { errorCode } from '../error-code.js';
import type { PortClaim } from './port-claim.js';

/** The part of serialport's Unix binding that is used here. */
export interface SerialHandle {
  readonly fd: number;
  readonly poller: EventEmitter & { poll(events: number): void };
  drain(): Promise<void>;
  flush(): Promise<void>;
  close(): Promise<void>;
}

const READABLE = 1;
const WRITABLE = 2;
const DISCONNECT = 4;
const READ_BYTES = 16 * 1024;

const ignore = (): void => undefined;
const hungUp = (): Error => Object.assign(new Error(), { code: 'EIO' });
const wouldBlock = (error: unknown): boolean => ['EAGAIN', 'EINTR'].includes(errorCode(error));

/**
 * An open serial port as a stream. serialport opens, sets up and polls the device, but its own reads
 * are not used: they spin for ever on a hang-up, and waiting to write makes it forget a waiting read.
 */
export class SerialStream extends Duplex {
  readonly #handle: SerialHandle;
  readonly #claim: PortClaim;
  readonly #onDiscarded: () => void;
  readonly #scratch = new Uint8Array(READ_BYTES);
  #wantsData = false;
  #writing: { rest: Uint8Array; done: (error?: Error) => void } | undefined;
  #attending = false;
  #drained = false;

  /** `onDiscarded` is called if closing had to throw away bytes that the system had taken. */
  constructor(handle: SerialHandle, claim: PortClaim, onDiscarded: () => void) {
    super();
    this.#handle = handle;
    this.#claim = claim;
    this.#onDiscarded = onDiscarded;
    handle.poller.on('readable', this.#wake).on('writable', this.#wake);
    handle.poller.on('disconnect', () => setImmediate(() => this.destroy(hungUp())));
    this.#poll();
  }

  override _read(): void {
    this.#wantsData = true;
    this.#poll();
  }

  override _write(data: Uint8Array, _: unknown, done: (error?: Error) => void): void {
    this.#writing = { rest: data, done };
    this.#writeSome();
    this.#poll();
  }

  /** A serial line has no half-close, so it ends once its last byte has left. */
  override _final(): void {
    const close = (): void => {
      this.#drained = true;
      this.destroy();
    };
    this.#handle.drain().then(close, close);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (this.writableEnded && !this.#drained) this.#onDiscarded();
    void this.#close().then(() => done(error));
  }

  async #close(): Promise<void> {
    // With bytes unsent, close() would wait half a minute for a peer that holds the line.
    if (!this.#drained) await this.#handle.flush().catch(ignore);
    await this.#handle.close().catch(ignore);
    // serialport never frees a poller, so its listeners would keep this stream in memory for good.
    this.#handle.poller.removeAllListeners();
    await this.#claim.release();
  }

  // The poller calls from outside any turn of the event loop, where promises would not run.
  readonly #wake = (): void => {
    if (this.#attending) return;
    this.#attending = true;
    setImmediate(() => {
      this.#attending = false;
      this.#readSome();
      this.#writeSome();
      this.#poll();
    });
  };

  #poll(): void {
    if (this.destroyed) return;
    this.#handle.poller.poll(DISCONNECT | (this.#wantsData ? READABLE : 0) | (this.#writing ? WRITABLE : 0));
  }

  #readSome(): void {
    if (!this.#wantsData || this.destroyed) return;
    let count: number;
    try {
      count = readSync(this.#handle.fd, this.#scratch);
    } catch (error) {
      if (!wouldBlock(error)) this.destroy(error as Error);
      return;
    }
    this.#wantsData = false;
    if (count === 0) this.destroy(hungUp());
    else this.push(this.#scratch.slice(0, count));
  }

  #writeSome(): void {
    const writing = this.#writing;
    if (!writing || this.destroyed) return;
    let failed: Error | undefined;
    try {
      writing.rest = writing.rest.subarray(writeSync(this.#handle.fd, writing.rest));
    } catch (error) {
      if (!wouldBlock(error)) failed = error as Error;
    }
    if (writing.rest.length > 0 && !failed) return;
    this.#writing = undefined;
    writing.done(failed);
  }
}
