import { clean } from './characters.js';
import { integerIn } from './spellings.js';

export type Environment = Readonly<Record<string, string | undefined>>;

const REFERENCE = /\$?\$\{[^{}\n]*\}/g;
const PARTS = /^\$\{([A-Za-z_]\w*)(?::-(.*))?\}$/;
const MAX_TERM = 10n ** 12n;
const SUM = /^\$\{\w+(\+\w+)+\}$/;
const YAML_SYNTAX = /[{}[\],#: ]/g;
// Noncharacters: reserved for a program's own use, so never in a real file.
const MASKS = '\ufdd0\ufdd1\ufdd2\ufdd3\ufdd4\ufdd5\ufdd6\ufdd7';
const MASKED = '{}[],#: ';

/**
 * Hides the punctuation of each `${...}` from YAML, which would refuse `{ port: ${PORT} }`. The length
 * stays the same, and so do positions. Values are put in after parsing, so they cannot add structure.
 */
export function maskReferences(text: string): string {
  return text.replace(/\$\{[^{}\n"']*\}/g, (reference) =>
    reference.replace(YAML_SYNTAX, (character) => MASKS.charAt(MASKED.indexOf(character))),
  );
}

export function unmask(text: string): string {
  return text.replace(/[\ufdd0-\ufdd7]/g, (mask) => MASKED.charAt(MASKS.indexOf(mask)));
}

/** The value of a reference such as `${PORT+INDEX}`, whose terms are variables or numbers. */
function add(reference: string, environment: Environment, refuse: (message: string) => void): string {
  const terms = reference.slice(2, -1).split('+');
  const values = terms.map((term) => (Object.hasOwn(environment, term) ? environment[term] : term) ?? '');
  const numbers = values.map((value) => integerIn(clean(value)) ?? -1n);
  const wrong = terms.find((_, index) => numbers[index]! < 0n || numbers[index]! >= MAX_TERM);
  if (wrong === undefined) return String(numbers.reduce((sum, number) => sum + number));
  refuse(`In ${reference}, ${wrong} is not set to a whole number.`);
  return reference;
}

/** Replaces `${NAME}` and `${NAME:-default}` as a shell does. `$${` stands for a literal `${`. */
export function substitute(text: string, environment: Environment, refuse: (message: string) => void): string {
  if (text.replace(REFERENCE, '').includes('${')) {
    refuse('A "${" is not closed, or holds another. Write ${NAME} or ${NAME:-default}, or $${ for the text itself.');
  }
  return text.replace(REFERENCE, (reference) => {
    if (reference.startsWith('$$')) return reference.slice(1);
    if (SUM.test(reference)) return add(reference, environment, refuse);
    const [, name, fallback] = PARTS.exec(reference) ?? [];
    if (name === undefined) {
      refuse(`${reference} is not a reference to the environment. Write \${NAME} or \${NAME:-default}.`);
      return reference;
    }
    const value = Object.hasOwn(environment, name) ? environment[name] : undefined;
    if (fallback !== undefined) return value === undefined || value === '' ? fallback : value;
    if (value === undefined) {
      refuse(`The environment variable ${name} is not set. Set it, or give a default: \${${name}:-value}.`);
    }
    return value ?? reference;
  });
}
