import { FifoQueue } from '../../../framework/containers/index.js';
import type { SendStatus } from '../../common/byte-stream-model.js';
import { FD_LENGTHS, problemWith, readFrame, writeFrame, type CanFrame } from '../../os/can/can-frame.js';
import { canFailure, openRawCan, openSimulatedCan, type RawCan, type RawListener } from '../../os/can/raw-socket.js';
import { errorCode } from '../../os/error-code.js';
import { Arrivals, QUEUE_FULL } from '../../os/sockets/arrivals.js';
import { CLOSED_HERE, SUCCESS, type Socket, type SocketFailure, type SocketResult } from '../../os/sockets/socket.js';
import type { DriverContext } from '../shared/driver-parts.js';
import type { Outbox } from '../shared/stream-outbox.js';

interface CanSettings {
  readonly interface: string;
  readonly bitRateSwitch: boolean;
  readonly sendQueueDepth: number;
  readonly recvQueueDepth: number;
  readonly stream?: { readonly sendId: number; readonly extended: boolean; readonly fd: boolean };
}

interface CanObserver {
  wants(frame: CanFrame): boolean;
  sent(frame: CanFrame): void;
  error(classes: number): void;
}

/** An interface's queue gives no sign when it has room again. */
const RETRY_MS = 1;

/** A CAN interface with a bounded queue each way. */
export class CanSocket implements Socket<CanFrame>, Outbox {
  sent = 0;
  readonly #arrivals = new Arrivals<CanFrame>();
  readonly #unsent: FifoQueue<Uint8Array>;
  #raw: RawCan | undefined;
  #opening: object | undefined;
  #writing: Promise<void> | undefined;

  constructor(
    private readonly context: DriverContext,
    private readonly settings: CanSettings,
    private readonly observer: CanObserver,
  ) {
    this.#unsent = new FifoQueue(settings.sendQueueDepth);
  }

  get isOpen(): boolean {
    return this.#raw !== undefined;
  }

  get hasRoom(): boolean {
    return this.#unsent.size <= this.#unsent.capacity / 2;
  }

  async open(): Promise<SocketResult> {
    const { context, settings } = this;
    const { simulation } = context;
    const listener: RawListener = {
      room: settings.recvQueueDepth,
      frame: (raw, own) => this.#arrive(raw, own),
      overrun: (count) => this.#drop('frameOut', "the system's buffer overran", count),
      failed: (why) => this.#end(why),
    };
    const attempt = {};
    this.#opening = attempt;
    this.#arrivals.begin(settings.recvQueueDepth);
    const raw = await (simulation
      ? openSimulatedCan({ ...context, simulation }, settings.interface, listener)
      : openRawCan(settings.interface, listener));
    if (raw.status !== 'SUCCESS') return raw;
    if (this.#opening !== attempt) {
      raw.close();
      return CLOSED_HERE;
    }
    this.#raw = raw;
    return SUCCESS;
  }

  /** All of them, or none. */
  offerFrames(port: string, frames: readonly CanFrame[]): SendStatus {
    const problem =
      frames.length > this.#unsent.capacity ? 'it can never fit sendQueueDepth' : frames.map(problemWith).find(Boolean);
    if (problem !== undefined) {
      this.#drop(port, problem);
      return 'SEND_ERROR';
    }
    if (!this.#raw) return 'SEND_ERROR';
    if (this.#unsent.size + frames.length > this.#unsent.capacity) return 'SEND_RETRY';
    for (const frame of frames) this.#unsent.push(writeFrame(frame, this.settings.bitRateSwitch));
    this.#writing ??= this.#writeAll();
    return 'SEND_OK';
  }

  /** Cuts bytes into frames of the lengths that exist, so that none is padded. */
  offer(bytes: Uint8Array): SendStatus {
    const { stream } = this.settings;
    if (!stream) {
      this.#drop('send', 'no stream is configured');
      return 'SEND_ERROR';
    }
    const frames: CanFrame[] = [];
    for (let at = 0; at < bytes.length; at += frames.at(-1)!.data.length) {
      const length = FD_LENGTHS.findLast((size) => size <= Math.min(bytes.length - at, stream.fd ? 64 : 8))!;
      frames.push({ ...stream, id: stream.sendId, remote: false, data: bytes.subarray(at, at + length) });
    }
    return this.offerFrames('send', frames);
  }

  async send(bytes: Uint8Array): Promise<SocketResult> {
    if (this.offer(bytes) !== 'SEND_OK') return { status: 'SEND_ERROR', cause: 'it cannot be queued now' };
    await this.flush();
    return SUCCESS;
  }

  async flush(): Promise<void> {
    await this.#writing;
  }

  recv(): Promise<SocketResult<CanFrame>> {
    return this.#arrivals.next();
  }

  close(): Promise<void> {
    this.abort();
    return Promise.resolve();
  }

  abort(): void {
    this.#end(CLOSED_HERE);
  }

  async #writeAll(): Promise<void> {
    // Later sends of this turn join the queue first.
    await Promise.resolve();
    for (let raw = this.#unsent.peek(); raw; raw = this.#unsent.peek()) {
      if (this.#write(raw)) this.#unsent.shift();
      else await this.context.clock.sleep(RETRY_MS);
      this.context.signalRoom();
    }
    this.#writing = undefined;
  }

  /** Whether it is done with, sent or not. */
  #write(raw: Uint8Array): boolean {
    try {
      const written = this.#raw!.write(raw);
      if (written) this.sent += raw[4]!;
      return written;
    } catch (error) {
      const why = canFailure('SEND_ERROR', error);
      if (errorCode(error) === 'EINVAL') this.#drop('frameIn', why.cause);
      else this.#end(why);
      return true;
    }
  }

  #arrive(raw: Uint8Array, own: boolean): void {
    const { frame, isError } = readFrame(raw);
    if (isError) this.observer.error(frame.id);
    else if (own) this.observer.sent(frame);
    else if (this.observer.wants(frame) && !this.#arrivals.offer(frame)) this.#drop('frameOut', QUEUE_FULL);
  }

  #end(why: SocketFailure): void {
    this.#raw?.close();
    this.#raw = undefined;
    this.#opening = undefined;
    this.#drop('frameIn', 'the interface closed', this.#unsent.size);
    this.#unsent.clear();
    this.#arrivals.end(why);
  }

  #drop(port: string, reason: string, count = 1): void {
    this.context.reportDrop({ port, unit: 'frame', count, reason });
  }
}
