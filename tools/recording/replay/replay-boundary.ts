import { setImmediate } from 'node:timers/promises';
import type { Boundary, Handler, Subscription } from '../../../framework/runtime/journal/boundary.js';
import { Kind } from '../../../framework/runtime/journal/entries.js';
import { Hops } from '../../../framework/runtime/journal/hops.js';
import { describeError } from '../../../framework/runtime/stacks.js';
import { isThenable } from '../../../framework/types/rules.js';
import { Cursor, type CursorRules } from './cursor.js';
import type { Judge } from './judge.js';
import { refillLent } from './lent-buffers.js';
import type { Readings } from './readings.js';
import { isInput, type Step, type Turn } from './tape.js';
import { stepText } from './wording.js';

/** After so many unanswered calls in one turn, today's code is taken to be in a loop that only an answer could end. */
const MAX_UNANSWERED = 100_000;
/** `contain` gives no sign of when its callback is done with, so the oldest are forgotten. */
const MAX_CALLBACKS = 1_000_000;

const ignore = (): void => undefined;

/** What the runtime takes for a hook that a component does not have. */
function absentHook(site: string): Handler {
  if (site.startsWith('hasRoom.')) return () => true;
  return site === 'isBusy' ? () => false : ignore;
}

/** Unwinds today's code once its replay has ended. It is no failure of that code. */
export class ReplayOver extends Error {}

interface CallListener {
  /** Today's code makes a call, whether or not the recording has it. */
  call(site: string, args: unknown, index: number): void;
  /** The recording cannot say what it would have been answered. */
  unanswered(site: string): void;
}

/** Plays the runtime's part for one instance of today's code, from the turns of a recording. */
export class ReplayBoundary implements Boundary {
  readonly #handlers = new Map<string, Handler>();
  /** These two are by ticket. */
  readonly #callbacks = new Map<number, Handler>();
  readonly #promises = new Map<number, { resolve(value: unknown): void; reject(error: unknown): void }>();
  readonly #hops = new Hops(() => this.#giveDueInputs());
  readonly #rules: CursorRules = {
    isDue: ({ entry, packers }) => entry.kind === Kind.call && !this.judge.isIgnored(packers.site.name),
    pass: (step) => this.#pass(step),
  };
  /** The place in the turn, or in the innermost handler while one runs. */
  #cursor = new Cursor([], undefined, this.#rules);
  /** The recording may have lost the rest of this turn. */
  #isCut = false;
  /** Handlers that ended at once in the recording, and gave a promise today. */
  #slower: Step[] = [];
  #unanswered = 0;

  constructor(
    private readonly judge: Judge,
    private readonly readings: Readings,
    private readonly listener: CallListener,
  ) {}

  get inHandler(): boolean {
    return this.#cursor.owner !== undefined;
  }

  async play({ steps, answered }: Turn, isCut: boolean): Promise<void> {
    const cursor = new Cursor(steps, undefined, this.#rules);
    this.#cursor = cursor;
    this.#isCut = isCut;
    this.#unanswered = 0;
    for (let due = cursor.peek(); due && !this.judge.isOver; due = cursor.peek()) {
      if (!isInput(due)) return this.judge.missing(due, 'nothing before the next input');
      this.#giveInput(due);
      this.#giveDueInputs();
      // Every promise callback runs before an immediate, and with them the hops at which the other inputs are given.
      await setImmediate();
    }
    cursor.take();
    this.judge.closeTurn([...this.#slower.splice(0), ...answered], isCut);
  }

  handler(site: string, run: Handler): Handler {
    this.#handlers.set(site, run);
    return ignore;
  }

  call(site: string): ReturnType<Boundary['call']> {
    return (args, index, perform) => {
      const step = this.#match(site, index, args);
      const result = step && this.#resultOf(step, args);
      // The real call is made too, since it checks the arguments and tells observers.
      const own = perform(args as never);
      if (step?.outcome) return result;
      if (!this.judge.needsResult(site)) return own;
      this.#noteUnanswered(site);
      throw this.#noResult(site);
    };
  }

  request(site: string): ReturnType<Boundary['request']> {
    return (args, index) => {
      this.#hops.notePromise();
      const step = this.#match(site, index, args);
      if (step) this.#resultOf(step, args);
      else this.#noteUnanswered(site);
      if (step && !step.packers.site.isWait) this.#hops.mark();
      return new Promise((resolve, reject) => {
        if (step?.outcome) this.#promises.set(step.outcome.index, { resolve, reject });
      });
    };
  }

  read(site: string): ReturnType<Boundary['read']> {
    return (index) => {
      const step = this.judge.isOver ? undefined : this.#cursor.takeAhead(site, index);
      if (step) {
        this.judge.reach(step);
        return this.#valueOf(step) as never;
      }
      this.#countUnanswered();
      if (site === 'random') this.#noteUnanswered(site);
      return this.readings.guess(site, index) as never;
    };
  }

  subscribe(site: string): ReturnType<Boundary['subscribe']> {
    return (args, callback): Subscription => {
      const ticket = this.#match(site, 0, args)?.outcome?.index;
      if (ticket === undefined) {
        this.#noteUnanswered(site);
        return { ticket: 0, fire: ignore, end: ignore };
      }
      this.#callbacks.set(ticket, (given) => callback(given as never));
      if (this.#callbacks.size > MAX_CALLBACKS) this.#callbacks.delete(this.#callbacks.keys().next().value!);
      return { ticket, fire: () => this.#fire(ticket), end: () => this.#callbacks.delete(ticket) };
    };
  }

  /** A callback runs as often as it did in the recording, however often today's code or the world calls it. */
  #fire(ticket: number): void {
    const due = this.#cursor.peek();
    const isDue = due?.entry.kind === Kind.enter && due.packers.site.role === 'callback' && due.entry.index === ticket;
    if (isDue && !this.judge.isOver) this.#giveInput(due);
  }

  #giveDueInputs(): void {
    for (let due = this.#cursor.peek(); due && isInput(due) && !this.judge.isOver; due = this.#cursor.peek()) {
      if (this.#hops.now < due.entry.hops) return;
      this.#giveInput(due);
    }
  }

  #giveInput(step: Step): void {
    this.#cursor.take();
    this.#hops.restart();
    if (step.entry.kind === Kind.enter) this.#enter(step);
    else this.#settle(step);
  }

  /** Gives false if the replay ends here. */
  #reach(step: Step): boolean {
    if (this.judge.isOver) return false;
    this.readings.reach(step.entry);
    this.judge.reach(step);
    return this.judge.hasSameType(step.packers.site.name);
  }

  #settle(step: Step): void {
    this.#settlePromise(step);
    this.#hops.mark();
  }

  #settlePromise(step: Step): void {
    const { entry, packers } = step;
    const promise = this.#promises.get(entry.index);
    this.#promises.delete(entry.index);
    if (!promise || !this.#reach(step)) return;
    const value = this.judge.unpack(packers.site.name, packers.result, entry);
    if (this.judge.isOver) return;
    if (entry.kind === Kind.resolve) promise.resolve(value);
    else promise.reject(value);
  }

  #handlerOf(step: Step): Handler | undefined {
    const { name, role, member } = step.packers.site;
    if (role === 'callback') return this.#callbacks.get(step.entry.index);
    const run = this.#handlers.get(name) ?? (member === undefined ? absentHook(name) : undefined);
    if (!run && !this.judge.isIgnored(name))
      this.judge.differ({ recorded: stepText(step), today: `there is no ${name}` });
    return run;
  }

  #enter(step: Step): void {
    this.#runHandler(step);
    this.#hops.mark();
  }

  #runHandler(step: Step): void {
    const { entry, packers } = step;
    const run = this.#handlerOf(step);
    if (!run || !this.#reach(step)) return;
    const args = this.judge.unpack(packers.site.name, packers.args, entry);
    if (this.judge.isOver) return;

    const outer = this.#cursor;
    this.#cursor = new Cursor(step.inner, step, this.#rules);
    let result: unknown;
    let hasFailed = false;
    try {
      result = run(args, entry.index);
    } catch (error) {
      result = error;
      hasFailed = true;
    }
    const due = this.#cursor.peek();
    const { name } = packers.site;
    if (due) this.judge.missing(due, hasFailed ? `${name} fails: ${describeError(result)}` : `nothing more in ${name}`);
    this.#cursor.take();
    this.#cursor = outer;
    if (!step.outcome) this.judge.exhaust();
    if (hasFailed || !isThenable(result)) return this.judge.compareEnding(step, args, result, hasFailed);

    const wasPromise = step.outcome?.kind === Kind.promise;
    if (wasPromise) this.#hops.notePromise();
    else if (step.outcome) this.#slower.push(step);
    const end = (value: unknown, isError: boolean): void => {
      this.judge.compareEnding(step, args, value, isError);
      if (wasPromise) this.#hops.hopNow();
    };
    Promise.resolve(result).then(
      (value) => end(value, false),
      (error: unknown) => end(error, true),
    );
  }

  /** The recorded step for a call of today's, once the inputs that came inside it have been given. */
  #match(site: string, index: number, args: unknown): Step | undefined {
    if (!this.judge.isOver) this.listener.call(site, args, index);
    const step = this.judge.isIgnored(site) ? this.#takeIgnored(site, index) : this.#takeDue(site, index, args);
    if (!step || this.judge.isOver) {
      this.#countUnanswered();
      return undefined;
    }
    this.judge.reach(step);
    const { role, isWait } = step.packers.site;
    if (role === 'call' && !isWait) this.#hops.mark();
    this.#giveInnerInputs(step);
    if (!step.outcome) this.judge.exhaust();
    return step;
  }

  #takeIgnored(site: string, index: number): Step | undefined {
    const step = this.#cursor.takeAhead(site, index);
    if (!step && this.#isPastTheEnd) this.judge.exhaust();
    return step && (!this.judge.needsResult(site) || this.judge.hasSameType(site)) ? step : undefined;
  }

  #takeDue(site: string, index: number, args: unknown): Step | undefined {
    if (this.#isPastTheEnd) this.judge.exhaust();
    if (this.judge.isOver) return undefined;
    const due = this.#cursor.peek();
    if (due && !isInput(due)) this.#cursor.take();
    this.judge.compareCall(due, this.#cursor.owner, site, index, args);
    return due;
  }

  get #isPastTheEnd(): boolean {
    const { owner } = this.#cursor;
    return this.#isCut && !owner?.outcome && !this.#cursor.peek();
  }

  #giveInnerInputs({ inner }: Step): void {
    for (const step of inner) {
      if (step.entry.kind === Kind.enter) this.#enter(step);
      else if (this.#rules.isDue(step)) this.judge.missing(step, 'nothing, since no handler was running');
    }
  }

  /** Throws what the recorded call threw. */
  #resultOf({ packers, outcome }: Step, args: unknown): unknown {
    const { name, lends } = packers.site;
    if (!outcome) return undefined;
    const value = this.judge.unpack(name, packers.result, outcome);
    if (this.judge.isOver && value === undefined && outcome.bytes.length > 0) throw this.#noResult(name);
    if (outcome.kind === Kind.throw) throw value;
    return lends && value !== undefined ? refillLent(args, value) : value;
  }

  #valueOf(step: Step): unknown {
    const { entry, packers, isTaken } = step;
    const value = this.judge.unpack(packers.site.name, packers.result, entry);
    this.readings.note(packers.site.name, entry.index, value, isTaken);
    return value;
  }

  /** Today's code did not make this step, but what came in with it still counts. */
  #pass(step: Step): void {
    if (step.entry.kind === Kind.read) this.#valueOf(step);
    else if (step.entry.kind === Kind.call) this.#giveInnerInputs(step);
    else if (step.entry.kind === Kind.enter) this.#enter(step);
  }

  #noResult(site: string): Error {
    const message = `the recording has no result for this call of ${site}`;
    return this.judge.isOver ? new ReplayOver(message) : new Error(message);
  }

  #noteUnanswered(site: string): void {
    if (!this.judge.isOver) this.listener.unanswered(site);
  }

  #countUnanswered(): void {
    if (++this.#unanswered <= MAX_UNANSWERED) return;
    const reason = `today's code made over ${MAX_UNANSWERED} calls in one turn that the recording has no answer to`;
    this.judge.stop(reason);
    throw new ReplayOver(reason);
  }
}
