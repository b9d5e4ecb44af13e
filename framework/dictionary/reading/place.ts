import { show } from '../../types/errors.js';
import { isIdentifier, isQualifiedName } from '../../types/rules.js';
import { DictionaryError } from '../error.js';
import { DICTIONARY_LIMITS } from '../limits.js';
import { JsonObject, positionIn, type Json, type Source } from './json.js';

const NAME_RULE = 'use letters, digits and _, with no digit first, and not __proto__';

/** Reports what is likely a mistake, but leaves the dictionary usable. */
export type Warn = (place: Place, message: string) => void;

function isShortName(name: unknown): name is string {
  return typeof name === 'string' && name.length <= DICTIONARY_LIMITS.nameLength;
}

/** A place in a dictionary's JSON. Each way of reading its value throws a DictionaryError that names the place. */
export class Place {
  constructor(
    readonly source: Source,
    readonly value: Json | undefined,
    private readonly parent?: Place,
    private readonly key: string | number = '',
  ) {}

  /** The value under a key of this object, which may be missing. */
  at(key: string): Place {
    return new Place(this.source, this.#object().get(key), this, key);
  }

  /** Undefined if the value is missing or null. */
  optional(): this | undefined {
    return this.value === undefined || this.value === null ? undefined : this;
  }

  items(): Place[] {
    if (!Array.isArray(this.value)) throw this.#expected('a list');
    return this.value.map((item, index) => new Place(this.source, item, this, index));
  }

  /** The items of the list under `key`. A missing list is an empty one. */
  listAt(key: string): Place[] {
    return this.at(key).optional()?.items() ?? [];
  }

  keys(): string[] {
    return [...this.#object().keys()];
  }

  text(): string {
    if (typeof this.value !== 'string') throw this.#expected('text');
    return this.value;
  }

  boolean(): boolean {
    if (typeof this.value !== 'boolean') throw this.#expected('true or false');
    return this.value;
  }

  oneOf<const Choice extends string>(choices: readonly Choice[]): Choice {
    if (!choices.includes(this.value as Choice)) throw this.#expected(`one of ${choices.join(', ')}`);
    return this.value as Choice;
  }

  /** F´'s own description of the format has some numbers in quotes, so those are read too. */
  number(): number | bigint {
    const { value } = this;
    if (typeof value === 'number' || typeof value === 'bigint') return value;
    if (typeof value !== 'string' || !/^-?\d{1,20}(\.\d{1,20})?$/.test(value)) throw this.#expected('a number');
    return value.includes('.') || Number.isSafeInteger(Number(value)) ? Number(value) : BigInt(value);
  }

  bigInteger(min: number | bigint, max: number | bigint): number | bigint {
    const number = this.number();
    if ((typeof number === 'bigint' || Number.isSafeInteger(number)) && number >= min && number <= max) return number;
    throw this.#expected(`a whole number from ${String(min)} to ${String(max)}`);
  }

  integer(min: number, max: number): number {
    return Number(this.bigInteger(min, max));
  }

  /** The name of a member, an argument or an enum's constant. */
  identifier(name: unknown = this.value): string {
    if (isShortName(name) && isIdentifier(name)) return name;
    throw this.#notAName(name);
  }

  qualifiedName(): string {
    const { value } = this;
    if (!isShortName(value) || !isQualifiedName(value)) throw this.#notAName(value);
    const { nameParts } = DICTIONARY_LIMITS;
    if (value.split('.').length > nameParts) throw this.fault(`The name has more than ${nameParts} parts.`);
    return value;
  }

  fault(message: string): DictionaryError {
    return new DictionaryError(this.describe(message));
  }

  /** Such as `Ref.json:80:5: events[Ref.cam.Hot].severity: MESSAGE`. */
  describe(message: string): string {
    const path = this.#path();
    return `${positionIn(this.source, this.#offset())}: ${path === '' ? '' : `${path}: `}${message}`;
  }

  #object(): JsonObject {
    if (!(this.value instanceof JsonObject)) throw this.#expected('an object');
    return this.value;
  }

  #offset(): number {
    if (this.value instanceof JsonObject) return this.value.offset;
    return this.parent ? this.parent.#offset() : 0;
  }

  #path(): string {
    if (!this.parent) return '';
    const before = this.parent.#path();
    const { key } = this;
    if (typeof key === 'number') return `${before}[${this.#ownName() ?? key}]`;
    if (!isShortName(key) || !isIdentifier(key)) return `${before}[${show(key)}]`;
    return before === '' ? key : `${before}.${key}`;
  }

  /** An item of a list is easier to find by its name than by its index. */
  #ownName(): string | undefined {
    if (!(this.value instanceof JsonObject)) return undefined;
    const name = this.value.get('qualifiedName') ?? this.value.get('name');
    return isShortName(name) && isQualifiedName(name) ? name : undefined;
  }

  #notAName(name: unknown): DictionaryError {
    if (typeof name !== 'string') return this.#expected('a name');
    if (!isShortName(name)) return this.fault(`The name is longer than ${DICTIONARY_LIMITS.nameLength} characters.`);
    return this.fault(`${show(name)} is not a name: ${NAME_RULE}.`);
  }

  #expected(what: string): DictionaryError {
    const { value } = this;
    if (value === undefined) return this.fault(`It is missing. Expected ${what}.`);
    if (value instanceof JsonObject) return this.fault(`Expected ${what}, not an object.`);
    if (Array.isArray(value)) return this.fault(`Expected ${what}, not a list.`);
    return this.fault(`Expected ${what}, not ${typeof value === 'string' ? show(value) : String(value)}.`);
  }
}
