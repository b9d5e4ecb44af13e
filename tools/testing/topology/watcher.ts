import { isDeepStrictEqual } from 'node:util';
import type { EventRecord, LogRecord } from '../../../framework/index.js';
import { show } from '../../../framework/types/errors.js';
import { millisecondsOf, type Duration } from '../../launch/duration.js';
import type { Feed } from '../../launch/feed.js';
import { Histories, append, type Search } from '../history.js';
import type { TestTime } from '../test-time.js';
import { Verdict } from '../verdict.js';

export interface Deadline {
  /** Default: `30s`. */
  readonly within?: Duration;
}

interface Watched {
  readonly feed: Pick<Feed, 'on'>;
  readonly time: TestTime;
  /** For messages, such as `seed 1`. */
  readonly origin: string;
  /** How many events to keep in all, and how many values. Each history has a limit of its own too. */
  readonly limit?: number;
  /** For a wait that is given no deadline. Default: `30s`. */
  readonly within?: Duration;
}

const ALL = '';

/** The histories of what a feed has reported, and the waits on them. A topology's test and the ground both have these. */
export abstract class Watcher {
  readonly log: EventRecord[];
  /** What the instances' loggers wrote. */
  readonly logLines: LogRecord[] = [];
  protected readonly verdict = new Verdict();
  readonly #time: TestTime;
  readonly #origin: string;
  readonly #within: Duration;
  readonly #events: Histories<EventRecord>;
  readonly #values: Histories<unknown>;
  readonly #returned = new WeakSet<EventRecord>();
  #finished: Promise<void> | undefined;

  /** @internal */
  constructor({ feed, time, origin, limit, within = '30s' }: Watched) {
    const log = new Histories<EventRecord>(limit);
    this.log = log.of(ALL);
    this.#time = time;
    this.#origin = origin;
    this.#within = within;
    this.#events = new Histories(limit);
    this.#values = new Histories(limit);
    feed.on('telemetry', ({ name, value }) => this.#values.add(name, value));
    feed.on('log', (line) => append(this.logLines, line));
    feed.on('event', (event) => {
      log.add(ALL, event);
      this.#events.add(event.name, event);
      this.verdict.note(event);
    });
  }

  /** Milliseconds since the test began. */
  get now(): number {
    return this.#time.now();
  }

  eventsOf(name: string): EventRecord[] {
    return this.#events.of(this.fullName('event', name));
  }

  valuesOf(channel: string): unknown[] {
    return this.#values.of(this.fullName('channel', channel));
  }

  /** Lets time pass, given in milliseconds or as text such as `5s`. */
  async advance(time: Duration): Promise<void> {
    await this.#time.run(millisecondsOf(time));
  }

  /** Lets time pass until `condition` holds. */
  waitFor(condition: () => boolean, deadline: Deadline = {}): Promise<void> {
    return this.wait(condition, deadline, () => 'the condition');
  }

  /** The earliest such event that no wait has given yet, which may have come already. `args` are some of its arguments. */
  async waitForEvent(
    name: string,
    { args = {}, ...deadline }: Deadline & { readonly args?: Readonly<Record<string, unknown>> } = {},
  ): Promise<EventRecord> {
    const events = this.eventsOf(name);
    const fits = (event: EventRecord): boolean =>
      !this.#returned.has(event) &&
      Object.entries(args).every(([key, value]) => isDeepStrictEqual(event.args[key], value));
    const seen = (): string =>
      events.length > 0 ? `It came ${events.length} time(s), last as "${events.at(-1)!.text}"` : 'It never came';
    const event = await this.#find(
      this.#events.search(this.fullName('event', name), 0, fits),
      deadline,
      () => `${name} ${Object.keys(args).length > 0 ? show(args) : ''}`.trim() + `. ${seen()}`,
    );
    this.#returned.add(event);
    return event;
  }

  /** The channel's present value if that fits, or else the next that does. `wanted` is a value or a test of one. */
  waitForValue<T = number>(channel: string, wanted: T | ((value: T) => boolean), deadline: Deadline = {}): Promise<T> {
    const values = this.valuesOf(channel);
    const fits = (value: unknown): boolean =>
      typeof wanted === 'function' ? (wanted as (value: unknown) => boolean)(value) : isDeepStrictEqual(value, wanted);
    const seen = (): string =>
      values.length > 0 ? `Its latest value is ${show(values.at(-1))}` : 'It has no value yet';
    return this.#find(
      this.#values.search(this.fullName('channel', channel), Math.max(0, values.length - 1), fits) as Search<T>,
      deadline,
      () => `${channel} to be ${typeof wanted === 'function' ? String(wanted) : show(wanted)}. ${seen()}`,
    );
  }

  /** Declares that a fault whose text has this in it must occur. */
  expectFailure(pattern: string | RegExp): void {
    this.verdict.expect(pattern);
  }

  /** Stops every node, and throws for leaked buffers and unexpected faults. In a vitest test it is called for you. */
  finish(): Promise<void> {
    return (this.#finished ??= this.stopAll().then(() => this.verdict.pass(` (${this.#origin})`)));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#finished ? Promise.resolve() : this.finish();
  }

  /** The name that its records have. Throws if there is no such member. */
  protected abstract fullName(kind: 'event' | 'channel', name: string): string;

  protected abstract stopAll(): Promise<unknown>;

  protected failure(message: string): Error {
    return new Error(`${message} (${this.#origin}, at ${Math.round(this.now)} ms).${this.verdict.summary}`);
  }

  protected async wait(
    condition: () => boolean,
    { within = this.#within }: Deadline,
    describe: () => string,
  ): Promise<void> {
    if (!(await this.#time.run(millisecondsOf(within), condition)))
      throw this.failure(`Waited ${millisecondsOf(within)} ms for ${describe()}`);
  }

  async #find<T>(search: Search<T>, deadline: Deadline, describe: () => string): Promise<T> {
    try {
      await this.wait(() => search.look() !== undefined, deadline, describe);
      return search.look()!.entry;
    } finally {
      search.end();
    }
  }
}
