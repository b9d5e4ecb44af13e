// The words of a sequence's line, and the values that they stand for.

import { DictionaryError } from '../../../framework/dictionary/error.js';
import { parseJson, plainJson } from '../../../framework/dictionary/reading/json.js';
import { ValueError, show } from '../../../framework/types/errors.js';
import type { Type } from '../../../framework/types/type.js';

/** A comment's start, or a word. Between quotes, white space, commas and semicolons are part of the word. */
const WORD = /;|(?:"[^"]*"|'[^']*'|[^\s,;])+/g;
const INTEGER = /^([-+]?)(0x[\da-f]+|0o[0-7]+|0b[01]+|\d+)$/i;
const DECIMAL = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const NOT_FINITE = /^([-+]?)(inf|infinity|nan)$/i;
const LONGEST_NUMBER = 400;
const BOOLS = new Map([
  ['true', true],
  ['yes', true],
  ['false', false],
  ['no', false],
]);

/** The words before a line's comment, with their quotes. */
export function wordsOf(line: string): string[] {
  const words: string[] = [];
  for (const [word] of line.matchAll(WORD)) {
    if (word === ';') break;
    if (/^["']/.test(word) && !isQuoted(word))
      throw new ValueError(`${show(word)} does not end with its closing quote`);
    words.push(word);
  }
  return words;
}

function isQuoted(word: string): boolean {
  return word.length > 1 && /^["']/.test(word) && word.endsWith(word.charAt(0));
}

/** What a word means for an argument of that type. The codec checks the range. */
export function valueOf(word: string, type: Type): unknown {
  const text = isQuoted(word) ? word.slice(1, -1) : word;
  switch (type.kind) {
    case 'integer':
      return integerOf(text, type);
    case 'float':
      return floatOf(text, isQuoted(word));
    case 'bool':
      return BOOLS.get(text.trim().toLowerCase()) ?? text;
    case 'string':
      if (text.includes('\ufffd')) throw new ValueError(`${show(text)} was not saved as UTF-8`);
      return text;
    case 'enum':
      return text;
    default:
      return jsonOf(text);
  }
}

/** Python's numbers can have underscores between their digits. */
function digitsOf(text: string): string {
  if (text.length > LONGEST_NUMBER) throw new ValueError(`${show(text)} is too long for a number`);
  return text.trim().replace(/(?<=[\da-fxo])_(?=[\da-f])/gi, '');
}

function wholeNumberOf(digits: string): bigint | undefined {
  const [, sign, magnitude] = INTEGER.exec(digits) ?? [];
  if (magnitude === undefined) return undefined;
  return sign === '-' ? -BigInt(magnitude) : BigInt(magnitude);
}

function integerOf(text: string, type: Type): number | bigint {
  const digits = digitsOf(text);
  const whole = wholeNumberOf(digits);
  if (whole !== undefined) return Number.isSafeInteger(Number(whole)) ? Number(whole) : whole;
  if (DECIMAL.test(digits) && Number.isSafeInteger(Number(digits))) return Number(digits);
  throw new ValueError(`${show(text)} is not a whole number, as ${type.name} needs`);
}

function floatOf(text: string, wasQuoted: boolean): number {
  const digits = digitsOf(text);
  const whole = wholeNumberOf(digits);
  // The ground system reads a bare -0 as an integer, which has no sign at zero.
  const keepsSign = wasQuoted && DECIMAL.test(digits);
  if (whole !== undefined && !keepsSign) return Number(whole);
  if (DECIMAL.test(digits)) return Number(digits);
  const [, sign, name] = NOT_FINITE.exec(digits) ?? [];
  if (name === undefined) throw new ValueError(`${show(text)} is not a number`);
  if (name.toLowerCase() === 'nan') return NaN;
  return sign === '-' ? -Infinity : Infinity;
}

function jsonOf(text: string): unknown {
  try {
    return plainJson(parseJson({ file: '', text }));
  } catch (error) {
    if (!(error instanceof DictionaryError)) throw error;
    throw new ValueError(`${show(text)} is not JSON, such as "[1, 2]" or '{"x": 1}'`);
  }
}
