import { distance } from 'fastest-levenshtein';
import { show } from '../types/errors.js';
import { DictionaryError } from './error.js';
import { DICTIONARY_LIMITS } from './limits.js';

const CANDIDATES_LISTED = 8;

/** `a.b.C`, `b.C` and `C`. */
export function tailsOf(name: string): string[] {
  const parts = name.split('.');
  return parts.map((_, index) => parts.slice(index).join('.'));
}

/** A dictionary's entries of one kind. A short name is the end of a full one, from any dot on. */
export class Catalog<E extends { readonly name: string; readonly id: number }> {
  /** In order of id. */
  readonly all: readonly E[];
  readonly #kind: string;
  readonly #byId: Map<number, E>;
  readonly #byName: Map<string, E>;
  #byTail: Map<string, E[]> | undefined;

  /** `kind` is a word for messages, such as `command`. No two entries may share a name or an id. */
  constructor(kind: string, entries: readonly E[]) {
    this.all = entries.toSorted((a, b) => a.id - b.id);
    this.#kind = kind;
    this.#byId = new Map(entries.map((entry) => [entry.id, entry]));
    this.#byName = new Map(entries.map((entry) => [entry.name, entry]));
  }

  byId(id: number): E | undefined {
    return this.#byId.get(id);
  }

  /** The entry with that full name, or else all those that have it as a short name. */
  matching(name: string): readonly E[] {
    const exact = this.#byName.get(name);
    return exact ? [exact] : (this.#tails().get(name) ?? []);
  }

  /** Undefined unless the name fits exactly one. */
  find(name: string): E | undefined {
    const matches = this.matching(name);
    return matches.length === 1 ? matches[0] : undefined;
  }

  /** Throws a DictionaryError, which says what may have been meant, unless the name fits exactly one. */
  get(name: string): E {
    const matches = this.matching(name);
    if (matches.length === 1) return matches[0]!;
    if (matches.length === 0) {
      const closest = this.#closest(name);
      const hint = closest === undefined ? '' : ` Did you mean "${closest}"?`;
      throw new DictionaryError(`The dictionary has no ${this.#kind} ${show(name)}.${hint}`);
    }
    const names = matches.slice(0, CANDIDATES_LISTED).map((entry) => entry.name);
    if (matches.length > names.length) names.push(`and ${matches.length - names.length} more`);
    throw new DictionaryError(`${show(name)} fits ${matches.length} ${this.#kind}s: ${names.join(', ')}.`);
  }

  #tails(): Map<string, E[]> {
    if (this.#byTail) return this.#byTail;
    this.#byTail = new Map();
    for (const entry of this.all) {
      for (const tail of tailsOf(entry.name)) {
        const entries = this.#byTail.get(tail);
        if (entries) entries.push(entry);
        else this.#byTail.set(tail, [entry]);
      }
    }
    return this.#byTail;
  }

  #closest(name: unknown): string | undefined {
    if (typeof name !== 'string' || name.length > DICTIONARY_LIMITS.nameLength) return undefined;
    const wanted = name.toLowerCase();
    let best: string | undefined;
    let bestDistance = Math.min(4, wanted.length / 3) + 0.1;
    for (const tail of this.#tails().keys()) {
      if (Math.abs(tail.length - wanted.length) >= bestDistance) continue;
      const edits = distance(wanted, tail.toLowerCase());
      if (edits < bestDistance) {
        best = tail;
        bestDistance = edits;
      }
    }
    // The member may be right, and only its instance wrong.
    return best ?? this.find(name.slice(name.lastIndexOf('.') + 1))?.name;
  }
}
