import { LIMITS } from '../../config/limits.js';
import type { Cancellable } from '../component/clock.js';
import type { Context, Drop } from '../component/context.js';
import type { RuntimeComponent } from '../component/runtime-component.js';
import type { CommandStatus } from '../component/standard-ports.js';
import { FailureKinds } from './failure-kinds.js';
import { describeError, stackOf } from './stacks.js';
import type { TimeSource } from './time-source.js';

export type RuntimeLog = Context<(typeof RuntimeComponent)['definition']['spec']>['log'];

const QUIET_MS = 1000;

interface Tally {
  unreported: number;
  total: number;
  emit: (count: bigint, total: bigint) => void;
  timer: Cancellable | undefined;
}

/**
 * Turns losses and failures into the runtime's events. Each kind is reported at once, and then at most
 * once a second with a count, so a flood stays readable and the counts still add up.
 */
export class Reporter {
  /** Set as soon as the runtime's own instance exists, which is before any other does. */
  log!: RuntimeLog;
  /** While `withStackOf` logs an event, the stack of the error that the event is about. */
  stack: string | undefined;
  readonly #time: TimeSource;
  /** By instance and handler. */
  readonly #failures = new Map<string, FailureKinds>();
  readonly #tallies = new Map<string, Tally>();
  readonly #drops = new Map<string, number>();
  #closed = false;

  constructor(time: TimeSource) {
    this.#time = time;
  }

  dropped(instance: string, { port, reason, detail, count = 1, unit = 'call' }: Drop): void {
    const why = detail === undefined ? reason : `${reason}: ${detail}`;
    this.#count(`dropped ${instance} ${port} ${reason}`, count, (times, total) =>
      this.log.Dropped({ instance, port, count: times, unit, total, reason: why }),
    );
    if (count > 0) this.#drops.set(instance, (this.#drops.get(instance) ?? 0) + count);
  }

  droppedAt(instance: string, port?: string): number {
    if (port === undefined) return this.#drops.get(instance) ?? 0;
    const prefix = `dropped ${instance} ${port} `;
    return [...this.#tallies].reduce((sum, [kind, { total }]) => sum + (kind.startsWith(prefix) ? total : 0), 0);
  }

  /** Each distinct error is reported on its own, the first time with its stack. */
  handlerFailed(instance: string, port: string, error: unknown): void {
    const handler = `${instance} ${port}`;
    const failures = this.#failures.get(handler) ?? new FailureKinds();
    if (this.#failures.size < LIMITS.reportKindsPerNode) this.#failures.set(handler, failures);
    const { kind, isNew } = failures.classify(error);
    this.#count(`failed ${handler} ${kind}`, 1, (count) => {
      failures.total += Number(count);
      const args = { instance, port, count, total: BigInt(failures.total), reason: describeError(error) };
      this.withStackOf(isNew ? error : undefined, () => this.log.HandlerFailed(args));
    });
  }

  /** The record of the event that `log` logs gets the error's stack, for which the event itself has no room. */
  withStackOf(error: unknown, log: () => void): void {
    this.stack = stackOf(error);
    try {
      log();
    } finally {
      this.stack = undefined;
    }
  }

  commandFailed(instance: string, command: string, status: CommandStatus): void {
    this.#count(`answered ${instance} ${command} ${status}`, 1, (count) =>
      this.log.CommandFailed({ instance, command, status, count }),
    );
  }

  throttled(instance: string, event: string, times: number): void {
    this.#count(`throttled ${instance} ${event}`, times, (count) =>
      this.log.EventsThrottled({ instance, event, count }),
    );
  }

  /** Reports what is still uncounted. Anything later is reported without delay. */
  close(): void {
    this.#closed = true;
    for (const tally of this.#tallies.values()) this.#flush(tally);
  }

  #count(kind: string, count: number, emit: Tally['emit']): void {
    if (!Number.isSafeInteger(count) || count < 0) throw new RangeError(`Cannot count ${count} drops`);
    if (count === 0) return;
    const key = this.#tallies.size < LIMITS.reportKindsPerNode || this.#tallies.has(kind) ? kind : 'others';
    const tally = this.#tallies.get(key) ?? { unreported: 0, total: 0, emit, timer: undefined };
    this.#tallies.set(key, tally);
    // The first of a batch is the one described: it is usually the cause of the rest.
    if (tally.unreported === 0) tally.emit = emit;
    tally.unreported += count;
    tally.total += count;
    // Not from inside the failing call, where an event could re-enter a component in mid-change.
    if (this.#closed) this.#flush(tally);
    else tally.timer ??= this.#time.defer(() => this.#flush(tally));
  }

  #flush(tally: Tally): void {
    const count = tally.unreported;
    tally.unreported = 0;
    tally.timer?.cancel();
    tally.timer = count > 0 && !this.#closed ? this.#time.after(QUIET_MS, () => this.#flush(tally)) : undefined;
    if (count > 0) tally.emit(BigInt(count), BigInt(tally.total));
  }
}
