import { FwBuffer, type Context, type Output } from '../../framework/index.js';
import type { MemoryQueue } from '../../framework/io/index.js';
import type { SendStatus } from '../common/byte-stream-model.js';
import { untilWorthRetrying } from '../common/retry.js';

export type FramingContext = Pick<
  Context<{ name: string; kind: 'passive' }>,
  'clock' | 'reportDrop' | 'signalRoom' | 'contain'
>;

/** Gives a framer's frames to its driver, and tries again whenever that may have room. */
export class FrameSender {
  #pumping = false;
  readonly #retry: () => void;

  constructor(
    private readonly context: FramingContext,
    private readonly driver: Output<{ buffer: FwBuffer }, SendStatus>,
    private readonly waiting: MemoryQueue,
    private readonly onRefused: (bytes: number) => void,
  ) {
    this.#retry = context.contain('framedOut', async () => {
      await untilWorthRetrying(driver, context.clock);
      this.#pumping = false;
      this.pump();
    });
  }

  pump(): void {
    if (this.#pumping) return;
    this.#pumping = true;
    try {
      this.#flush();
    } finally {
      if (this.waiting.size > 0) this.#retry();
      else this.#pumping = false;
    }
  }

  /** Sends what it can before the deadline, and counts the rest. */
  async finish(deadline: AbortSignal): Promise<void> {
    const { waiting, context } = this;
    while (!deadline.aborted && this.#flush() === 'SEND_RETRY') await context.clock.sleep(1, deadline);
    context.reportDrop({ port: 'framedOut', unit: 'frame', count: waiting.size, reason: 'still unsent at stop' });
    while (waiting.size > 0) waiting.release();
  }

  /** Sends frames until none is left or the driver refuses one. */
  #flush(): SendStatus {
    const { driver, waiting } = this;
    while (waiting.size > 0) {
      const linkWasUp = driver.writable;
      const frame = waiting.peek()!;
      const status = driver({ buffer: new FwBuffer(frame) });
      // A driver that has room and still fails will never take this frame, which must not block the rest.
      const hopeless = status === 'SEND_ERROR' && linkWasUp && driver.writable;
      if (status !== 'SEND_OK' && !hopeless) return status;
      waiting.release();
      if (hopeless) this.onRefused(frame.length);
      this.context.signalRoom();
    }
    return 'SEND_OK';
  }
}
