import { countFields } from './format.js';

/** A conversion of C's printf. `%%` is matched so that its second half starts none. */
const CONVERSION = /%%|%[-+#]?\d{0,2}(\.\d{1,2})?(?:hh?|ll?|z)?([diuxXocsfeg])(?![A-Za-z\d])/g;

/** FPP's field for a conversion. */
function fieldFor(precision: string, letter: string): string {
  if ('feg'.includes(letter)) return `{${precision}${letter}}`;
  return 'xXoc'.includes(letter) ? `{${letter.toLowerCase()}}` : '{}';
}

/** What is likely wrong with a valid format for the values `names`, worded to follow "The format". */
export function likelyMistake(format: string, names: readonly string[]): string | undefined {
  const leftOut = names.slice(countFields(format)).join(', ');
  const conversion = [...format.matchAll(CONVERSION)].find(([text]) => text !== '%%');
  if (conversion) {
    const [text, precision = '', letter] = conversion;
    const loss = leftOut === '' ? '' : `, and leaves out ${leftOut}`;
    return `prints ${text} as it is${loss}. Write ${fieldFor(precision, letter!)} for a value`;
  }
  return leftOut === '' ? undefined : `leaves out ${leftOut}. Write one {} for each value`;
}
