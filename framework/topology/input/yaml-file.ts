import { LineCounter, isAlias, isMap, isScalar, type Alias, type ParsedNode, type Scalar, type YAMLMap } from 'yaml';
import { LIMITS } from '../../../config/limits.js';
import { isPlainObject } from '../../types/rules.js';
import type { Faults, Position } from '../fault.js';
import { maskReferences, substitute, unmask, type Environment } from './environment.js';
import { Field, childOf, narrow, type Locate } from './field.js';
import { LooseText } from './loose-text.js';
import { isSecret } from './secrets.js';
import { TOO_DEEP, UNQUOTED_ADDRESS, parseSyntax } from './yaml-syntax.js';

const LEADING_KEY = /^[\s-]{0,200}["']?(\w[\w.-]{0,200})["']?:(?:\s|$)/;
/** Enough for a private key in PEM form. */
const MAX_SECRET_LINES = 100;

interface Place {
  readonly key: number;
  readonly start: number;
  readonly end: number;
}

/** A value, with how large it would be if its aliases were written out. */
interface Measured {
  readonly value: unknown;
  readonly size: number;
  readonly height: number;
}

/** Reads YAML or JSON into plain values that keep their positions. Undefined if it cannot be read. */
export function parseYaml(file: string, text: string, environment: Environment, faults: Faults): Field | undefined {
  return new YamlFile(file, text, environment, faults).read();
}

class YamlFile {
  readonly #lines = new LineCounter();
  readonly #places = new Map<unknown, Map<string, Place>>();
  readonly #anchors = new Map<string, Measured>();
  #expanded = 0;
  #gaveUp = false;

  constructor(
    private readonly file: string,
    private readonly text: string,
    private readonly environment: Environment,
    private readonly faults: Faults,
  ) {}

  read(): Field | undefined {
    // JSON allows a tab wherever it allows a space, and nowhere else.
    const text = /\.json$/i.test(this.file) ? this.text.replaceAll('\t', ' ') : this.text;
    const document = parseSyntax(maskReferences(text), this.#lines, this.#refuse);
    if (!document) return undefined;
    const { value } = this.#convert(document.contents);
    if (this.#gaveUp) return undefined;

    const start = document.contents?.range[0] ?? 0;
    const locate: Locate = (path, part, within) => {
      let place: Place = { key: start, start, end: start };
      let parent = value;
      for (const key of path) {
        const found = this.#places.get(parent)?.get(String(key));
        if (!found) return this.#position(place.key);
        place = found;
        parent = childOf(parent, key);
      }
      if (part === 'key') return this.#position(place.key);
      return narrow(this.#position(place.start), within, place.end - place.start);
    };
    return new Field(value, locate);
  }

  #position(offset: number): Position {
    const { line, col } = this.#lines.linePos(offset);
    const excerpt = this.#continuesSecret(line) ? undefined : this.#textOfLine(line);
    return { file: this.file, line, column: col, excerpt };
  }

  #textOfLine(line: number): string {
    const starts = this.#lines.lineStarts;
    return this.text.slice(starts[line - 1], (starts[line] ?? this.text.length + 1) - 1);
  }

  /** Whether a line has no key of its own, and the last key above it is a secret's. */
  #continuesSecret(line: number): boolean {
    for (let above = line; above > Math.max(0, line - MAX_SECRET_LINES); above--) {
      const key = LEADING_KEY.exec(this.#textOfLine(above))?.[1];
      if (key !== undefined) return above < line && isSecret(key, this.#textOfLine(line).trim());
    }
    return false;
  }

  readonly #refuse = (offset: number, message: string): void => {
    if (!this.#gaveUp) this.faults.addRootCause(this.#position(offset), message);
  };

  #convert(node: ParsedNode | null): Measured {
    if (node === null || this.#gaveUp) return { value: null, size: 1, height: 0 };
    if (isAlias(node)) return this.#expand(node);

    let size = 1;
    let height = 0;
    const child = (inner: ParsedNode | null): unknown => {
      const measured = this.#convert(inner);
      size += measured.size;
      height = Math.max(height, measured.height + 1);
      return measured.value;
    };
    let value: unknown;
    if (isScalar(node)) value = this.#scalar(node);
    else if (isMap(node)) value = this.#map(node, child);
    else {
      value = node.items.map(child);
      const places = node.items.map(({ range: [start, end] }, i) => [String(i), { key: start, start, end }] as const);
      this.#places.set(value, new Map(places));
    }

    if (height > LIMITS.topologyNesting) this.#giveUp(node, TOO_DEEP);
    const measured = { value, size, height };
    if (node.anchor) this.#anchors.set(node.anchor, measured);
    return measured;
  }

  #giveUp(node: ParsedNode, message: string): void {
    this.#refuse(node.range[0], message);
    this.#gaveUp = true;
  }

  #expand(alias: Alias.Parsed): Measured {
    const target = this.#anchors.get(alias.source);
    if (!target) {
      const hint = this.faults.hint(alias.source, this.#anchors);
      this.#giveUp(alias, `The alias *${alias.source} has no complete anchor before it.${hint}`);
      return this.#convert(null);
    }
    this.#expanded += target.size;
    if (this.#expanded > LIMITS.aliasExpansionValues) {
      this.#giveUp(alias, `Aliases expand to more than ${LIMITS.aliasExpansionValues} values, which is the limit.`);
    }
    return target;
  }

  #scalar({ value, range }: Scalar.Parsed): unknown {
    if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    if (typeof value !== 'string') return value;
    const text = unmask(value);
    if (!text.includes('${')) return text;
    return new LooseText(substitute(text, this.environment, (message) => this.#refuse(range[0], message)));
  }

  #map(node: YAMLMap.Parsed, child: (inner: ParsedNode | null) => unknown): unknown {
    const values = new Map<string, unknown>();
    const places = new Map<string, Place>();
    const merged: unknown[] = [];
    for (const pair of node.items) {
      const at = pair.key.range[0];
      const written = child(pair.key);
      const value = child(pair.value);
      if (Array.isArray(written) || isPlainObject(written)) {
        const isAddress = /^\[[\da-f]*:/i.test(this.text.slice(at, at + 6));
        this.#refuse(at, isAddress ? UNQUOTED_ADDRESS : 'A key must be plain text.');
        continue;
      }
      const key = written instanceof LooseText ? written.text : String(written);
      const first = places.get(key);
      if (key === '<<') {
        merged.push(...[value].flat());
        if (!merged.every(isPlainObject)) this.#refuse(at, 'The merge key << takes a map, or a list of maps.');
      } else if (first) {
        this.#refuse(at, `Duplicate key "${key}": it is already on line ${this.#lines.linePos(first.key).line}.`);
      } else {
        const [start, end] = pair.value?.range ?? [at, at];
        values.set(key, value);
        places.set(key, { key: at, start, end });
      }
    }
    for (const source of merged.filter(isPlainObject)) {
      for (const [key, place] of this.#places.get(source) ?? []) {
        if (places.has(key)) continue;
        values.set(key, source[key]);
        places.set(key, place);
      }
    }
    const value = Object.fromEntries(values);
    this.#places.set(value, places);
    return value;
  }
}
