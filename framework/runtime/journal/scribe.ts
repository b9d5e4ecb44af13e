import type { WireProfile } from '../../../config/wire-profiles.js';
import { isThenable } from '../../types/rules.js';
import type { BatchWriter } from './batch-writer.js';
import type { Boundary, Handler, Perform, Subscription } from './boundary.js';
import { Kind, NO_PAYLOAD, type Payload } from './entries.js';
import { Hops } from './hops.js';
import { SECRET, packPlain } from './packer.js';
import { SitePackers } from './site-packers.js';
import type { Site } from './sites.js';

interface Row {
  readonly number: number;
  readonly packers: SitePackers;
}

const ignore = (): void => undefined;

/** Writes down what crosses one instance's boundary, and lets it pass. */
export class Scribe implements Boundary {
  readonly #rows: ReadonlyMap<string, Row>;
  readonly #batches: BatchWriter;
  readonly #hops = new Hops();
  /** The kind of the innermost entry that is still open. */
  #open: Kind | undefined;
  #tickets = 0;

  constructor(sites: readonly Site[], firstNumber: number, wire: WireProfile, batches: BatchWriter) {
    this.#batches = batches;
    this.#rows = new Map(
      sites.map((site, offset) => [site.name, { number: firstNumber + offset, packers: new SitePackers(site, wire) }]),
    );
  }

  get inHandler(): boolean {
    return this.#open === Kind.enter;
  }

  handler(site: string, run: Handler): Handler {
    const row = this.#row(site);
    return (args, index) => this.#enter(row, index, row.packers.packArgs(args), run, args);
  }

  call(site: string): ReturnType<Boundary['call']> {
    const row = this.#row(site);
    return (args, index, perform) => {
      const result = this.#perform(row, args, index, perform);
      this.#batches.add(Kind.return, row.number, 0, 0, row.packers.packResult(result, args));
      return result;
    };
  }

  request(site: string): ReturnType<Boundary['request']> {
    const row = this.#row(site);
    return (args, index, perform, isSecret = false) => {
      this.#hops.notePromise();
      const real = this.#perform(row, args, index, perform) as Promise<unknown>;
      const ticket = ++this.#tickets;
      this.#batches.add(Kind.promise, row.number, ticket, 0, NO_PAYLOAD);
      // It may be settled already, and then takes its turn among the callbacks that the component has queued.
      if (!row.packers.site.isWait) this.#hops.mark();
      return new Promise((resolve, reject) => {
        real.then(
          (value) => {
            const payload = isSecret ? SECRET : row.packers.packResult(value);
            this.#settle(Kind.resolve, row, ticket, payload, () => resolve(value));
          },
          // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is passed on as it came
          (error: unknown) => this.#settle(Kind.reject, row, ticket, packPlain(error), () => reject(error)),
        );
      });
    };
  }

  read(site: string): ReturnType<Boundary['read']> {
    const { number, packers } = this.#row(site);
    return (index, perform) => {
      const value = perform();
      this.#batches.add(Kind.read, number, index, 0, packers.result.pack(value));
      return value;
    };
  }

  subscribe(site: string): ReturnType<Boundary['subscribe']> {
    const row = this.#row(site);
    return (args, callback): Subscription => {
      const ticket = ++this.#tickets;
      this.#batches.add(Kind.call, row.number, 0, 0, row.packers.packArgs(args));
      this.#batches.add(Kind.return, row.number, ticket, 0, NO_PAYLOAD);
      const run: Handler = (given) => callback(given as never);
      const fire = (given?: unknown): unknown => this.#enter(row, ticket, row.packers.packFired(given), run, given);
      return { ticket, fire, end: ignore };
    };
  }

  #row(site: string): Row {
    return this.#rows.get(site)!;
  }

  #enter(row: Row, index: number, payload: Payload, run: Handler, args: unknown): unknown {
    const outer = this.#open;
    this.#batches.add(Kind.enter, row.number, index, outer === undefined ? this.#takeHops() : 0, payload);
    this.#open = Kind.enter;
    try {
      const result = run(args, index);
      if (isThenable(result)) return this.#watch(row, Promise.resolve(result));
      this.#batches.add(Kind.return, row.number, 0, 0, row.packers.packResult(result, args));
      return result;
    } catch (error) {
      this.#batches.add(Kind.throw, row.number, 0, 0, packPlain(error));
      throw error;
    } finally {
      this.#open = outer;
      this.#hops.mark();
    }
  }

  #watch({ number, packers }: Row, answer: Promise<unknown>): Promise<unknown> {
    const ticket = ++this.#tickets;
    this.#batches.add(Kind.promise, number, ticket, 0, NO_PAYLOAD);
    this.#hops.notePromise();
    const note = (kind: Kind, payload: Payload): void => {
      this.#batches.add(kind, number, ticket, 0, payload);
      this.#hops.hopNow();
    };
    answer.then(
      (value) => note(Kind.resolve, packers.packResult(value)),
      (error: unknown) => note(Kind.reject, packPlain(error)),
    );
    return answer;
  }

  /** Leaves the call's entry open, unless it throws. */
  #perform({ number, packers }: Row, args: unknown, index: number, perform: Perform): unknown {
    const outer = this.#open;
    this.#batches.add(Kind.call, number, index, 0, packers.packArgs(args));
    this.#open = Kind.call;
    if (!packers.site.isWait) this.#hops.mark();
    try {
      return perform(args as never);
    } catch (error) {
      this.#batches.add(Kind.throw, number, 0, 0, packPlain(error));
      throw error;
    } finally {
      this.#open = outer;
    }
  }

  #settle(kind: Kind, row: Row, ticket: number, payload: Payload, settle: () => void): void {
    this.#batches.add(kind, row.number, ticket, this.#takeHops(), payload);
    settle();
    this.#hops.mark();
  }

  #takeHops(): number {
    const { now } = this.#hops;
    this.#hops.restart();
    return now;
  }
}
