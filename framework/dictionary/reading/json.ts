// JSON.parse will not do for a dictionary. It rounds 64-bit numbers, hides a key that is written twice, has no bounds,
// and does not tell where a value was.

import { show } from '../../types/errors.js';
import { DictionaryError } from '../error.js';
import { DICTIONARY_LIMITS } from '../limits.js';

export interface Source {
  /** A path, or any other name for messages. */
  readonly file: string;
  readonly text: string;
}

/** A JSON object, and where in the text it starts. */
export class JsonObject extends Map<string, Json> {
  offset = 0;
}

/** A whole number is a bigint only where a number would lose digits. */
export type Json = null | boolean | number | bigint | string | Json[] | JsonObject;

const SPACE = /[ \t\r\n]*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?/y;
/** The last three are Python's, whose tools write dictionaries and read sequences too. */
const WORDS = [true, false, null, NaN, Infinity, -Infinity];
/** More digits than this are beyond 64 bits, and slow to convert. */
const LONGEST_INTEGER = 40;

/** `file:line:column`. */
export function positionIn({ file, text }: Source, offset: number): string {
  let line = 1;
  let lineStart = 0;
  for (let at = text.indexOf('\n'); at !== -1 && at < offset; at = text.indexOf('\n', at + 1)) {
    line++;
    lineStart = at + 1;
  }
  return `${file}:${line}:${offset - lineStart + 1}`;
}

export function parseJson(source: Source): Json {
  return new Parser(source).document();
}

/** The same value with ordinary objects. */
export function plainJson(value: Json): unknown {
  if (Array.isArray(value)) return value.map(plainJson);
  if (!(value instanceof JsonObject)) return value;
  return Object.fromEntries([...value].map(([key, item]) => [key, plainJson(item)]));
}

class Parser {
  readonly #source: Source;
  readonly #text: string;
  #at: number;
  #values = 0;

  constructor(source: Source) {
    this.#source = source;
    this.#text = source.text;
    this.#at = source.text.startsWith('\ufeff') ? 1 : 0;
  }

  document(): Json {
    const value = this.#value(0);
    if (this.#peek() !== '') throw this.#unexpected('the end of the file');
    return value;
  }

  #value(depth: number): Json {
    const { jsonNesting, jsonValues } = DICTIONARY_LIMITS;
    const first = this.#peek();
    if (depth > jsonNesting) throw this.#fault(`It is nested more than ${jsonNesting} deep.`);
    if (++this.#values > jsonValues) throw this.#fault(`It has more than ${jsonValues} values.`);
    if (first === '{') return this.#object(depth);
    if (first === '[') return this.#array(depth);
    if (first === '"') return this.#string();
    return this.#number() ?? this.#word();
  }

  #object(depth: number): JsonObject {
    const object = new JsonObject();
    object.offset = this.#at++;
    if (this.#skip('}')) return object;
    do {
      if (this.#peek() !== '"') throw this.#unexpected('a key in double quotes');
      const keyAt = this.#at;
      const key = this.#string();
      if (object.has(key)) throw this.#fault(`The key ${show(key)} is written twice.`, keyAt);
      if (!this.#skip(':')) throw this.#unexpected('a colon');
      object.set(key, this.#value(depth + 1));
    } while (this.#skip(','));
    if (!this.#skip('}')) throw this.#unexpected('a comma or }');
    return object;
  }

  #array(depth: number): Json[] {
    const items: Json[] = [];
    this.#at++;
    if (this.#skip(']')) return items;
    do items.push(this.#value(depth + 1));
    while (this.#skip(','));
    if (!this.#skip(']')) throw this.#unexpected('a comma or ]');
    return items;
  }

  #string(): string {
    const text = this.#text;
    const start = this.#at;
    let end = start + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
    this.#at = end + 1;
    try {
      return JSON.parse(text.slice(start, end + 1)) as string;
    } catch {
      throw this.#fault('It is not JSON: this string is not closed, or has a bad escape or control character.', start);
    }
  }

  #number(): number | bigint | undefined {
    NUMBER.lastIndex = this.#at;
    const match = NUMBER.exec(this.#text);
    if (!match) return undefined;
    const [digits, fraction, exponent] = match;
    this.#at += digits.length;
    const number = Number(digits);
    if (fraction !== undefined || exponent !== undefined || digits.length > LONGEST_INTEGER) return number;
    // Adding 0 turns -0 into 0, since an integer has no sign there.
    return Number.isSafeInteger(number) ? number + 0 : BigInt(digits);
  }

  #word(): boolean | number | null {
    const word = WORDS.find((candidate) => this.#text.startsWith(String(candidate), this.#at));
    if (word === undefined) throw this.#unexpected('a value');
    this.#at += String(word).length;
    return word;
  }

  /** The next character that is not white space, or nothing at the end. */
  #peek(): string {
    if (this.#text.charCodeAt(this.#at) <= 0x20) {
      SPACE.lastIndex = this.#at;
      SPACE.test(this.#text);
      this.#at = SPACE.lastIndex;
    }
    return this.#text.charAt(this.#at);
  }

  #skip(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#at++;
    return true;
  }

  #unexpected(expected: string): DictionaryError {
    const found = this.#peek() === '' ? 'the end of the file' : show(this.#peek());
    return this.#fault(`It is not JSON: expected ${expected}, but found ${found}.`);
  }

  #fault(message: string, offset = this.#at): DictionaryError {
    return new DictionaryError(`${positionIn(this.#source, offset)}: ${message}`);
  }
}
