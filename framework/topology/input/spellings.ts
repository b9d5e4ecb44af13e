// The ways to write a number, a truth value or a time as text. The patterns are also those of the JSON Schema.

const digits = (digit: string): string => `${digit}+(?:_${digit}+)*`;
const DIGITS = digits('\\d');
const DECIMAL = `(?:${DIGITS}(?:\\.(?:${DIGITS})?)?|\\.${DIGITS})`;
const IN_OTHER_BASE = `0[xX]${digits('[\\da-fA-F]')}|0[oO]${digits('[0-7]')}|0[bB]${digits('[01]')}`;

const UNITS = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000, d: 86_400_000 };

const INTEGER = new RegExp(`^[-+]?(?:${DIGITS}|${IN_OTHER_BASE})$`);
export const NUMBER = new RegExp(`^[-+]?(?:${DECIMAL}(?:[eE][-+]?\\d+)?|${IN_OTHER_BASE})$`);
export const BOOLEAN = /^(?:true|True|TRUE|false|False|FALSE)$/;
export const DURATION = new RegExp(`^(${DECIMAL}) ?(${Object.keys(UNITS).join('|')})$`);

/** No number is longer, and converting a huge one would take long. */
const MAX_LENGTH = 400;

export function integerIn(text: string): bigint | undefined {
  if (text.length > MAX_LENGTH || !INTEGER.test(text)) return undefined;
  const magnitude = BigInt(text.replace(/^[-+]|_/g, ''));
  return text.startsWith('-') ? -magnitude : magnitude;
}

/** A whole number that is too large to be exact stays a bigint, as it does in YAML. */
export function numberIn(text: string): number | bigint | undefined {
  const integer = integerIn(text);
  if (integer !== undefined) return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
  return text.length <= MAX_LENGTH && NUMBER.test(text) ? Number(text.replaceAll('_', '')) : undefined;
}

export function booleanIn(text: string): boolean | undefined {
  return BOOLEAN.test(text) ? text.toLowerCase() === 'true' : undefined;
}

/** The milliseconds in a number with a unit, such as `1.5s`. */
export function millisecondsIn(text: string): number | undefined {
  const [, amount, unit] = (text.length <= MAX_LENGTH ? DURATION.exec(text) : null) ?? [];
  if (amount === undefined) return undefined;
  const product = Number(amount.replaceAll('_', '')) * UNITS[unit as keyof typeof UNITS];
  // In binary, 1.1 times 1000 is not a whole number.
  return Number(product.toPrecision(15));
}

/** Whether a key's name says that its value is in milliseconds, as `timeoutMs` does. */
export function isInMilliseconds(key: string): boolean {
  return /(?:[a-z\d]Ms|^ms|_ms)$/.test(key);
}
