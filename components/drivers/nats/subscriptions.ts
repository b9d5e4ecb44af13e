import type { Cancellable, Clock } from '../../../framework/index.js';
import type { ServerWriter } from './server-writer.js';

export interface SubscriptionObserver {
  /** The server has refused something, such as a subject, and the connection goes on. */
  complaint(cause: string): void;
  /** A subscription that had been refused is now in force. */
  allowed(subject: string): void;
}

interface Subscription {
  readonly id: number;
  readonly subject: string;
  /** `retrying` has been asked for again, and not refused so far. */
  state: 'accepted' | 'refused' | 'retrying';
}

const REFUSAL = /^(Permissions Violation for Subscription|maximum subscriptions)/i;
/** The server gives the id when it takes back a subscription that it had accepted. */
const REVOKED_ID = /\(sid "(\d+)"\)$/;

/** One connection's subscriptions. Those that the server refuses are asked for again until it accepts them. */
export class Subscriptions {
  readonly #all: Subscription[];
  /** Those that the server has yet to answer, oldest first. */
  readonly #asked: Subscription[] = [];
  #retry: Cancellable | undefined;

  constructor(
    subjects: readonly string[],
    private readonly writer: ServerWriter,
    private readonly observer: SubscriptionObserver,
    private readonly timing: { readonly clock: Clock; readonly retryMs: number },
  ) {
    this.#all = subjects.map((subject, id) => ({ id, subject, state: 'accepted' }));
  }

  begin(): void {
    for (const subscription of this.#all) this.#ask(subscription);
  }

  /** Returns false if the server's error is about something else. */
  takeError(text: string): boolean {
    if (!REFUSAL.test(text)) return false;
    const revoked = REVOKED_ID.exec(text)?.[1];
    const subscription = revoked === undefined ? this.#asked[0] : this.#all[Number(revoked)];
    if (!subscription) return false;
    if (subscription.state === 'accepted') this.observer.complaint(text);
    subscription.state = 'refused';
    this.#retry ??= this.timing.clock.after(this.timing.retryMs, () => this.#askAgain());
    return true;
  }

  end(): void {
    this.#retry?.cancel();
  }

  #askAgain(): void {
    this.#retry = undefined;
    for (const subscription of this.#all.filter(({ state }) => state === 'refused')) {
      subscription.state = 'retrying';
      this.#ask(subscription);
    }
  }

  #ask(subscription: Subscription): void {
    this.#asked.push(subscription);
    this.writer.line(`SUB ${subscription.subject} ${subscription.id}`);
    this.writer.ping(({ status }) => {
      this.#asked.shift();
      if (status !== 'SUCCESS' || subscription.state !== 'retrying' || this.#asked.includes(subscription)) return;
      subscription.state = 'accepted';
      this.observer.allowed(subscription.subject);
    });
  }
}
