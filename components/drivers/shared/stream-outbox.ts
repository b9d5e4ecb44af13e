import { copyBytes } from '../../common/big-endian.js';
import type { SendStatus } from '../../common/byte-stream-model.js';
import { Gatherer } from '../../common/gatherer.js';
import type { Socket } from '../../os/sockets/socket.js';
import type { DriverContext } from './driver-parts.js';

/** Where a driver's accepted bytes wait for the system to take them. */
export interface Outbox {
  /** Bytes that the system has taken. */
  readonly sent: number;
  readonly hasRoom: boolean;
  offer(data: Uint8Array): SendStatus;
  /** Resolves once everything accepted has been sent, or reported as dropped. */
  flush(): Promise<void>;
}

/** Two fixed blocks: one collects sends while the other is being written. */
export class StreamOutbox implements Outbox {
  sent = 0;
  readonly #context: DriverContext;
  readonly #socket: Pick<Socket, 'send' | 'sendAtOnce'>;
  #filling: Uint8Array;
  #spare: Uint8Array;
  #used = 0;
  readonly #gatherer: Gatherer;
  #answering = false;
  #writing: Promise<void> | undefined;

  constructor(context: DriverContext, socket: Pick<Socket, 'send' | 'sendAtOnce'>) {
    this.#context = context;
    this.#socket = socket;
    this.#filling = new Uint8Array(context.config.sendBufferSize);
    this.#spare = new Uint8Array(context.config.sendBufferSize);
    this.#gatherer = new Gatherer(
      context.clock,
      () => this.#write(),
      () => this.#used < this.#filling.length / 4,
    );
  }

  /** True while half of the block is free, so a send of up to half of sendBufferSize is sure to be taken. */
  get hasRoom(): boolean {
    return this.#used <= this.#filling.length / 2;
  }

  offer(data: Uint8Array): SendStatus {
    const size = data.length;
    if (this.#used + size > this.#filling.length) return this.#refuse(size);
    copyBytes(data, 0, size, this.#filling, this.#used);
    this.#used += size;
    if (!this.#answering) this.#gatherer.request();
    return 'SEND_OK';
  }

  /** What `receive` causes to be sent leaves as soon as it returns, which saves an answer a round of the event loop. */
  answering<T>(receive: (data: Uint8Array) => T, data: Uint8Array): T {
    const before = this.#used;
    this.#answering = true;
    try {
      return receive(data);
    } finally {
      this.#answering = false;
      if (this.#used > before) this.#write();
    }
  }

  async flush(): Promise<void> {
    this.#write();
    await this.#writing;
  }

  #refuse(size: number): SendStatus {
    const capacity = this.#filling.length;
    if (size <= capacity) return 'SEND_RETRY';
    const detail = `${size} bytes, against ${capacity}`;
    this.#context.reportDrop({ port: 'send', reason: 'it can never fit sendBufferSize', detail });
    return 'SEND_ERROR';
  }

  #write(): void {
    if (this.#used === 0 || this.#writing) return;
    const taken = this.#socket.sendAtOnce?.(this.#filling, this.#used) ?? 0;
    this.sent += taken;
    if (taken < this.#used) {
      this.#writing = this.#writeAll(taken);
      return;
    }
    this.#used = 0;
    this.#context.signalRoom();
  }

  async #writeAll(alreadyTaken: number): Promise<void> {
    for (let start = alreadyTaken; this.#used > 0; start = 0) {
      const block = this.#filling;
      const batch = block.subarray(start, this.#used);
      this.#filling = this.#spare;
      this.#spare = block;
      this.#used = 0;
      const sending = this.#socket.send(batch);
      this.#context.signalRoom();
      const result = await sending;
      if (result.status === 'SUCCESS') {
        this.sent += batch.length;
      } else {
        // What followed the failed write must not open the next connection.
        const count = batch.length + this.#used;
        this.#used = 0;
        this.#context.reportDrop({
          port: 'send',
          unit: 'byte',
          count,
          reason: 'the link went down',
          detail: result.cause,
        });
      }
    }
    this.#writing = undefined;
  }
}
