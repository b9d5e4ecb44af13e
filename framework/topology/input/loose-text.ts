import { isComponent } from '../../component/definition.js';
import { isPlainObject } from '../../types/rules.js';

const NUMBER = /^([-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|0x[\da-f]+|0o[0-7]+)$/i;

/** Text from the environment or the command line, where `8080` may mean a number or a string. */
export class LooseText {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  get likelyValue(): unknown {
    const { text } = this;
    if (text === 'true' || text === 'false') return text === 'true';
    if (/^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text))) return BigInt(text);
    return NUMBER.test(text) ? Number(text) : text;
  }
}

/** The text of a string or a LooseText. */
export function textOf(value: unknown): string | undefined {
  if (value instanceof LooseText) return value.text;
  return typeof value === 'string' ? value : undefined;
}

/** Replaces each LooseText by its likely value, or by its text if it is in `asText`. */
export function settle(value: unknown, asText?: ReadonlySet<unknown>, parents = new Set<unknown>()): unknown {
  if (value instanceof LooseText) return asText?.has(value) ? value.text : value.likelyValue;
  const canHoldText = Array.isArray(value) || (isPlainObject(value) && !isComponent(value));
  if (!canHoldText || parents.has(value)) return value;
  parents.add(value);
  const before = Object.entries(value as object);
  const after = before.map(([key, item]) => [key, settle(item, asText, parents)] as const);
  parents.delete(value);
  // Objects given in TypeScript keep their identity.
  if (after.every(([, item], index) => Object.is(item, before[index]![1]))) return value;
  return Array.isArray(value) ? after.map(([, item]) => item) : Object.fromEntries(after);
}
