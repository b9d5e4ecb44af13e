import { FwBuffer } from '../../../framework/index.js';
import { copyBytes } from '../../common/big-endian.js';
import { untilWorthRetrying } from '../../common/retry.js';
import type { DriverContext } from './driver-parts.js';

export interface PoolObserver {
  /** The pool ran out, and reading has paused. */
  readonly exhausted?: () => void;
  /** The pool has no buffers as large as was asked for. */
  readonly tooSmall?: (wanted: number) => void;
}

/** Hands a stream's bytes to `recv` in buffers. It waits for the pool and the receiver, so nothing is lost. */
export class StreamInbox {
  readonly #context: DriverContext;
  readonly #observer: PoolObserver;
  #requestSize: number;

  constructor(context: DriverContext, observer: PoolObserver = {}) {
    this.#context = context;
    this.#observer = observer;
    this.#requestSize = context.config.recvBufferSize;
  }

  /** Hands over as much as needs no waiting, and returns the rest. */
  deliverAtOnce(borrowed: Uint8Array): Uint8Array | undefined {
    const { recv, allocate } = this.#context.out;
    const data = allocate.connected ? borrowed : Buffer.from(borrowed);
    for (let offset = 0; offset < data.length; offset += this.#requestSize) {
      const piece = data.length <= this.#requestSize ? data : data.subarray(offset, offset + this.#requestSize);
      const hasRoom = recv.connected && recv.writable && allocate.writable;
      const buffer = hasRoom ? this.#bufferWith(piece) : undefined;
      if (!buffer) return data.subarray(offset);
      recv({ buffer, status: 'RECV_OK' });
    }
    return undefined;
  }

  async deliver(data: Uint8Array): Promise<void> {
    const { out, stopping, clock, reportDrop } = this.#context;
    let offset = 0;
    let waitingForPool = false;
    while (offset < data.length && out.recv.connected) {
      if (!out.recv.writable) await out.recv.ready(stopping);
      const piece = data.subarray(offset, offset + this.#requestSize);
      const buffer = this.#bufferWith(piece);
      if (buffer) {
        offset += piece.length;
        waitingForPool = false;
        out.recv({ buffer, status: 'RECV_OK' });
      } else if (out.allocate.writable && piece.length > 1) {
        this.#observer.tooSmall?.(piece.length);
        this.#requestSize = 2 ** Math.ceil(Math.log2(piece.length) - 1);
      } else if (stopping.aborted) {
        break;
      } else {
        if (!waitingForPool) this.#observer.exhausted?.();
        waitingForPool = true;
        await untilWorthRetrying(out.allocate, clock);
      }
    }
    if (offset === data.length) return;
    const reason = out.recv.connected ? 'no buffer was free before the driver stopped' : 'it is not connected';
    reportDrop({ port: 'recv', unit: 'byte', count: data.length - offset, reason });
  }

  #bufferWith(piece: Uint8Array): FwBuffer | undefined {
    const { allocate } = this.#context.out;
    if (!allocate.connected) return new FwBuffer(piece);
    const buffer = allocate({ size: piece.length });
    if (!buffer?.valid) return undefined;
    buffer.size = piece.length;
    copyBytes(piece, 0, piece.length, buffer.memory, 0);
    return buffer;
  }
}
