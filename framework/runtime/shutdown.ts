import { groupBy } from '../containers/group-by.js';
import { LEVELS, runLevelOf } from '../topology/start-order.js';
import { isThenable } from '../types/rules.js';
import type { LiveInstance } from './live-instance.js';
import type { NodeServices } from './node-services.js';
import { describeError } from './stacks.js';
import { settlesWithin, untilIdle } from './waiting.js';

/** After its deadline, how long a component has to close what it holds. */
const GRACE_MS = 50;

/**
 * Stops instances in the reverse of their start order, within a time budget. Each step may use only a
 * share of what is left, so one that hangs still leaves time for the drivers to flush.
 */
export class Shutdown {
  readonly #budgetEnds: number;

  constructor(
    private readonly node: NodeServices,
    budgetMs: number,
    /** Those whose `start()` was called and did not fail, with that call if it was async. */
    private readonly started: ReadonlyMap<LiveInstance, PromiseLike<unknown> | undefined>,
    private readonly onFailure: (reason: string) => void,
  ) {
    this.#budgetEnds = node.time.now() + budgetMs;
  }

  /** Stops those of `instances` whose run level is at least `lowest`. */
  async stop(instances: readonly LiveInstance[], lowest: number): Promise<void> {
    const remaining = instances.filter(({ shell }) => shell.state !== 'stopped').reverse();
    const levels = [...groupBy(remaining, ({ shell }) => runLevelOf(shell.instance))].sort(([a], [b]) => b - a);
    const allIdle = (): boolean => remaining.every((member) => member.idle);
    for (const [level, members] of levels.filter(([level]) => level >= lowest)) {
      if (level < LEVELS.reporting) this.node.reportsClosed = true;
      for (const member of members) member.beginStopping();
      // Above 0 are the sources, which have to stop before anything can drain.
      if (level < LEVELS.sources) await this.#drain(allIdle);
      for (const member of members) {
        if (this.started.has(member)) await this.#stopOne(member);
        member.markStopped();
      }
    }
    // What they sent last has to reach the other nodes before those go on.
    if (lowest === LEVELS.applications || lowest === LEVELS.reporting) await this.#drain(allIdle);
  }

  #share(fraction: number): number {
    return Math.max(0, this.#budgetEnds - this.node.time.now()) * fraction;
  }

  #drain(idle: () => boolean): Promise<void> {
    return untilIdle(idle, this.#share(1 / 3), this.node.time);
  }

  async #stopOne(member: LiveInstance): Promise<void> {
    const { time, reporter } = this.node;
    const { mailbox, instance, state } = member.shell;
    const starting = state === 'created' ? this.started.get(member) : undefined;
    if (starting) {
      try {
        if (await settlesWithin(starting, this.#share(1 / 3), time)) member.markRunning();
      } catch {
        // Its start failed, which is reported there, and so it has nothing to stop.
        return;
      }
    }
    if (!mailbox.idle) {
      member.shell.giveUpWaiting();
      await this.#drain(() => mailbox.idle);
    }
    if (mailbox.inHandler) reporter.log.HandlerAbandoned({ instance: instance.name });
    mailbox.close();

    try {
      await this.#callStop(member);
    } catch (error) {
      const reason = describeError(error);
      reporter.withStackOf(error, () => reporter.log.StopFailed({ instance: instance.name, reason }));
      this.onFailure(`${instance.name} did not stop cleanly: ${reason}`);
    }
  }

  async #callStop({ implementation: { stop } }: LiveInstance): Promise<void> {
    if (!stop) return;
    const { time } = this.node;
    const deadline = new AbortController();
    const allowed = this.#share(1 / 2);
    const stopping = stop(deadline.signal);
    if (!isThenable(stopping) || (await settlesWithin(stopping, allowed, time))) return;
    deadline.abort();
    if (await settlesWithin(stopping, Math.min(GRACE_MS, this.#share(1)), time)) return;
    throw new Error(`its stop() was still running after ${Math.round(allowed)} ms`);
  }
}
