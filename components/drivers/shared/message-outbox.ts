import type { SendStatus } from '../../common/byte-stream-model.js';
import type { SocketFailure, SocketResult } from '../../os/sockets/socket.js';
import type { DriverContext } from './driver-parts.js';
import type { Outbox } from './stream-outbox.js';

export interface MessageSink<To> {
  refusal(data: Uint8Array, to?: To): SocketFailure | undefined;
  send(data: Uint8Array, to?: To): Promise<SocketResult>;
}

/** What a message costs besides its bytes, so that empty ones are bounded too. */
const OVERHEAD_BYTES = 256;

/** For transports that keep boundaries: each send is one message, copied and counted until the system has it. */
export class MessageOutbox<To = never> implements Outbox {
  sent = 0;
  readonly #context: DriverContext;
  readonly #sink: MessageSink<To>;
  readonly #sending = new Set<Promise<void>>();
  #used = 0;

  constructor(context: DriverContext, sink: MessageSink<To>) {
    this.#context = context;
    this.#sink = sink;
  }

  get hasRoom(): boolean {
    return this.#used < this.#context.config.sendBufferSize;
  }

  offer(data: Uint8Array, to?: To): SendStatus {
    const refusal = this.#sink.refusal(data, to);
    // Having nowhere to send is this transport's "link down", which the status tells.
    if (refusal && refusal.status !== 'NOT_CONFIGURED') this.#reportDrop('it cannot be sent', refusal);
    if (refusal) return 'SEND_ERROR';
    if (!this.hasRoom) return 'SEND_RETRY';

    const size = data.length;
    this.#used += size + OVERHEAD_BYTES;
    const sending = this.#sink.send(new Uint8Array(data), to).then((result) => {
      this.#used -= size + OVERHEAD_BYTES;
      this.#sending.delete(sending);
      if (result.status === 'SUCCESS') this.sent += size;
      else this.#reportDrop('the system refused it', result);
      this.#context.signalRoom();
    });
    this.#sending.add(sending);
    return 'SEND_OK';
  }

  async flush(): Promise<void> {
    await Promise.all(this.#sending);
  }

  #reportDrop(reason: string, { cause }: SocketFailure): void {
    this.#context.reportDrop({ port: 'send', unit: 'message', reason, detail: cause });
  }
}
