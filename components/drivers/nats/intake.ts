import { Arrivals, QUEUE_FULL } from '../../os/sockets/arrivals.js';
import { Patience } from '../../os/sockets/patience.js';
import type { Received, SocketFailure, SocketResult } from '../../os/sockets/socket.js';
import type { DriverContext } from '../shared/driver-parts.js';

/** Well within the 10 s after which a server cuts off a client that does not read. */
const CATCH_UP_MS = 2000;

/**
 * The queue between a broker and the receiver. When it is full the broker is made to wait, so a burst loses nothing.
 * A receiver that stays behind has its messages dropped here instead, where they can be counted.
 */
export class Intake {
  readonly #arrivals = new Arrivals<Received>();
  /** The message that found the queue full. */
  #held: { readonly data: Uint8Array; readonly resume: () => void } | undefined;
  /** Runs from when the queue fills until the receiver has emptied it. */
  #catchingUp: Patience | undefined;
  #shedding = false;

  constructor(private readonly context: DriverContext) {}

  begin(depth: number): void {
    this.#arrivals.begin(depth);
  }

  /** If it returns a promise, the next message must wait for that. */
  take(data: Uint8Array): Promise<void> | undefined {
    if (this.#shedding) return this.takeOrDrop(data);
    if (this.#arrivals.offer({ data })) return undefined;
    this.#catchingUp ??= new Patience(CATCH_UP_MS, () => this.#shed(), this.context.clock);
    return new Promise((resume) => {
      this.#held = { data, resume };
    });
  }

  takeOrDrop(data: Uint8Array): undefined {
    if (!this.#arrivals.offer({ data })) this.context.reportDrop({ port: 'recv', unit: 'message', reason: QUEUE_FULL });
  }

  next(): Promise<SocketResult<Received>> {
    if (this.#arrivals.isEmpty) this.#startAfresh();
    const next = this.#arrivals.next();
    this.#releaseHeld();
    return next;
  }

  end(why: SocketFailure): void {
    this.#releaseHeld();
    this.#startAfresh();
    this.#arrivals.end(why);
  }

  #shed(): void {
    this.#shedding = true;
    this.#releaseHeld();
  }

  #startAfresh(): void {
    this.#catchingUp?.cancel();
    this.#catchingUp = undefined;
    this.#shedding = false;
  }

  #releaseHeld(): void {
    const held = this.#held;
    if (!held) return;
    this.#held = undefined;
    this.takeOrDrop(held.data);
    held.resume();
  }
}
