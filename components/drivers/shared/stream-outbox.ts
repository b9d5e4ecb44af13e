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
  readonly #socket: Pick<Socket, 'send'>;
  /** Node Buffers, which a stream would otherwise make of each write. */
  #filling: Buffer;
  #spare: Buffer;
  #used = 0;
  readonly #gatherer: Gatherer;
  #answering = false;
  #writing: Promise<void> | undefined;

  constructor(context: DriverContext, socket: Pick<Socket, 'send'>) {
    this.#context = context;
    this.#socket = socket;
    this.#filling = Buffer.alloc(context.config.sendBufferSize);
    this.#spare = Buffer.alloc(context.config.sendBufferSize);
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
    const capacity = this.#filling.length;
    if (data.length > capacity) {
      const detail = `${data.length} bytes, against ${capacity}`;
      this.#context.reportDrop({ port: 'send', reason: 'it can never fit sendBufferSize', detail });
      return 'SEND_ERROR';
    }
    if (this.#used + data.length > capacity) return 'SEND_RETRY';
    this.#filling.set(data, this.#used);
    this.#used += data.length;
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

  #write(): void {
    if (this.#used > 0) this.#writing ??= this.#writeAll();
  }

  async #writeAll(): Promise<void> {
    do {
      const block = this.#filling;
      const batch = block.subarray(0, this.#used);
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
    } while (this.#used > 0);
    this.#writing = undefined;
  }
}
