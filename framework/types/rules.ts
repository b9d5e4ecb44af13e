import { DefinitionError, show } from './errors.js';

// Names are object keys, so digits first would reorder them and `__proto__` would vanish.
const IDENTIFIER = /^(?!__proto__$)[A-Za-z_]\w*$/;

export function isIdentifier(name: unknown): name is string {
  return typeof name === 'string' && IDENTIFIER.test(name);
}

/** Identifiers joined by dots, such as `Demo.Sensor`. */
export function isQualifiedName(name: unknown): name is string {
  return typeof name === 'string' && name.split('.').every(isIdentifier);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return isRecord(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null);
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

export function requireIdentifier(name: string, owner: string): void {
  if (isIdentifier(name)) return;
  throw new DefinitionError(`${owner}: ${show(name)} is not a name: use letters, digits and _, no digit first`);
}

export function requireQualifiedName(name: unknown, what: string): void {
  if (isQualifiedName(name)) return;
  throw new DefinitionError(`${what} needs a name such as 'Demo.Thing', not ${show(name)}`);
}

export function requireInteger(value: unknown, min: number, max: number, what: string): void {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return;
  throw new DefinitionError(`${what} must be a whole number from ${min} to ${max}, not ${show(value)}`);
}

export function requireOneOf(value: unknown, choices: readonly string[], what: string): void {
  if (typeof value === 'string' && choices.includes(value)) return;
  throw new DefinitionError(`${what} must be one of ${choices.join(', ')}, not ${show(value)}`);
}

/** Users' files run without a type check, so a misspelt option must not pass unnoticed. */
export function requireKnownKeys(options: unknown, known: readonly string[], owner: string): void {
  if (!isRecord(options)) throw new DefinitionError(`${owner}: expected an object, not ${show(options)}`);
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  throw new DefinitionError(`${owner}: unknown key ${show(unknown)}; the keys are ${known.join(', ')}`);
}
