import { distance } from 'fastest-levenshtein';
import { FaultText } from './input/fault-text.js';

export interface Position {
  /** A path, or the option that a value came from. */
  readonly file: string;
  /** From 1. Absent where the fault has no place in a file. */
  readonly line?: number;
  readonly column?: number;
  /** The text of that line. In a fault, its secrets are replaced by asterisks. */
  readonly excerpt?: string;
}

/** One thing that is wrong with a topology, and where it was written. */
export interface Fault extends Position {
  readonly message: string;
}

export function formatPosition({ file, line, column }: Position): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}

/** A topology is invalid. `faults` holds everything that is wrong with it. */
export class TopologyError extends Error {
  override readonly name = 'TopologyError';
  readonly faults: readonly Fault[];

  constructor(faults: readonly Fault[]) {
    super(faults.map((fault) => `${formatPosition(fault)}: ${fault.message}`).join('\n'));
    this.faults = faults;
  }
}

// Thousands of misspellings against thousands of names would make checking quadratic.
const COMPARISON_BUDGET = 1_000_000;
const MAX_LISTED = 12;

/** Collects the faults of one topology. */
export class Faults {
  readonly warnings: Fault[] = [];
  readonly #faults = new Map<string, Fault>();
  readonly #explained = new Set<string>();
  readonly #warned = new Set<string>();
  readonly #text = new FaultText();
  #comparisons = 0;

  get any(): boolean {
    return this.#faults.size > 0;
  }

  add(position: Position, message: string): void {
    const place = formatPosition(position);
    if (!this.#explained.has(place)) this.#faults.set(`${place} ${message}`, this.#text.fitToShow(position, message));
  }

  /** For what is allowed, but likely a mistake. Of several warnings with the same `cause`, the first is kept. */
  warn(position: Position, message: string, cause = `${formatPosition(position)} ${message}`): void {
    if (this.#warned.has(cause)) return;
    this.#warned.add(cause);
    this.warnings.push(this.#text.fitToShow(position, message));
  }

  /** Adds a fault that makes any later one at the same place a mere consequence. */
  addRootCause(position: Position, message: string): void {
    this.add(position, message);
    this.#explained.add(formatPosition(position));
  }

  /** The candidate that `name` is most likely a misspelling of. */
  closest(name: string, candidates: Iterable<string>): string | undefined {
    const wanted = name.toLowerCase();
    const ending = name.replace(/^.*\.(?=[A-Z])/, '').toLowerCase();
    let best: string | undefined;
    let bestDistance = Math.min(4, Math.max(2, wanted.length / 3), wanted.length - 0.5) + 0.1;
    for (const candidate of candidates) {
      if (++this.#comparisons > COMPARISON_BUDGET) return undefined;
      if (candidate === name) continue;
      const known = candidate.toLowerCase();
      // A name without its namespace, or in the wrong one, is nearly right.
      const sameEnd = known.endsWith(`.${ending}`) ? 0.9 : Infinity;
      const edits = Math.abs(known.length - wanted.length) < bestDistance ? distance(wanted, known) : Infinity;
      const score = Math.min(sameEnd, edits);
      if (score < bestDistance) {
        best = candidate;
        bestDistance = score;
      }
    }
    return best;
  }

  /** A sentence to append to a message: the likely fix, or else the choices if they are few. */
  hint(name: string, candidates: ReadonlyMap<string, unknown> | readonly string[]): string {
    const names = (): Iterable<string> => ('size' in candidates ? candidates.keys() : candidates);
    const closest = this.closest(name, names());
    if (closest !== undefined) return ` Did you mean "${closest}"?`;
    const count = 'size' in candidates ? candidates.size : candidates.length;
    return count > 0 && count <= MAX_LISTED ? ` The choices are: ${[...names()].join(', ')}.` : '';
  }

  toError(): TopologyError {
    const inOrder = (a: Fault, b: Fault): number =>
      Number(a.file > b.file) - Number(a.file < b.file) ||
      (a.line ?? 0) - (b.line ?? 0) ||
      (a.column ?? 0) - (b.column ?? 0);
    return new TopologyError([...this.#faults.values()].sort(inOrder));
  }
}
