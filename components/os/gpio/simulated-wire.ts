import type { Logic } from '../../common/gpio-ports.js';
import { lineInUse } from './gpio-line.js';

/** A simulated GPIO line, seen from outside the board. Levels are voltages, whatever a driver's `activeLow` is. */
export interface SimulatedLine {
  /** An output decides it. Otherwise it is what `drive` gave, or what the bias gives, or LOW. */
  readonly level: Logic;
  /** Drives the line as a button or a sensor would. Without a level, lets go of it. */
  drive(level?: Logic): void;
  /** Calls `listener` at each change of level. Gives a function that ends this. */
  onChange(listener: (level: Logic) => void): () => void;
  /** Takes the line as another program would. Gives a function that frees it. */
  hold(holder: string): () => void;
}

/** What a driver does to the line that it holds. */
export interface Claim {
  readonly node: string;
  readonly instance: string;
  readonly holder: string;
  readonly pull: Logic | undefined;
  /** A claim on a chip that has been unplugged no longer counts. */
  isValid(): boolean;
  /** Called when the line may have a new level. */
  notice(): void;
}

export class SimulatedWire implements SimulatedLine {
  /** Each node has a claim of its own, since nodes may stand for different boards. */
  readonly #claims = new Map<string, Claim>();
  readonly #listeners = new Set<(level: Logic) => void>();
  #output: { readonly claim: Claim; readonly level: Logic } | undefined;
  #driven: Logic | undefined;
  #outsideHolder: string | undefined;
  #level: Logic = 'LOW';

  get level(): Logic {
    return this.#level;
  }

  drive(level?: Logic): void {
    if (![undefined, 'LOW', 'HIGH'].includes(level))
      throw new TypeError(`A line is driven 'LOW' or 'HIGH', not ${String(level)}`);
    this.#driven = level;
    this.#settle();
  }

  onChange(listener: (level: Logic) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  hold(holder: string): () => void {
    const taken = this.#outsideHolder ?? [...this.#claims.values()].find((claim) => claim.isValid())?.holder;
    if (taken !== undefined) throw new Error(`The line cannot be held, as ${lineInUse(taken).message}`);
    this.#outsideHolder = holder;
    return () => (this.#outsideHolder = undefined);
  }

  /** `output` is the level that it drives from the start, if it does. */
  claim(claim: Claim, output: Logic | undefined): void {
    if (this.#outsideHolder !== undefined) throw lineInUse(this.#outsideHolder);
    const earlier = this.#claims.get(claim.node);
    // A claim by the same instance is left from before its node was killed.
    if (earlier?.isValid() && earlier.instance !== claim.instance) throw lineInUse(earlier.holder);
    this.#claims.set(claim.node, claim);
    if (output) this.#output = { claim, level: output };
    this.#settle();
  }

  output(claim: Claim, level: Logic): void {
    this.#output = { claim, level };
    this.#settle();
  }

  release(claim: Claim): void {
    if (this.#claims.get(claim.node) === claim) this.#claims.delete(claim.node);
    if (this.#output?.claim === claim) this.#output = undefined;
    this.#settle();
  }

  #settle(): void {
    const claims = [...this.#claims.values()];
    const level = this.#output?.level ?? this.#driven ?? claims.find(({ pull }) => pull)?.pull ?? 'LOW';
    if (level === this.#level) return;
    this.#level = level;
    for (const claim of claims) claim.notice();
    for (const listener of [...this.#listeners]) listener(level);
  }
}
