// Characters that come with text pasted from a web page or a word processor, and that look like others or like nothing.

const SPACES = '\\u00a0\\u1680\\u2000-\\u200a\\u202f\\u205f\\u3000';
const ZERO_WIDTH = '\\u00ad\\u200b-\\u200f\\u202a-\\u202e\\u2060-\\u2064\\u2066-\\u2069\\ufeff';
const CURLY_QUOTES = '\\u2018-\\u201f\\u00ab\\u00bb';

/** Finds whatever `clean` might remove, in a form that JSON Schema takes too. */
export const PASTED_PATTERN = `[${SPACES}${ZERO_WIDTH}${CURLY_QUOTES}]|^[\\s"']|\\s$`;

const ODD_SPACE = new RegExp(`[${SPACES}]`, 'g');
const NO_WIDTH = new RegExp(`[${ZERO_WIDTH}]`, 'g');
const INVISIBLE = new RegExp(`[${SPACES}${ZERO_WIDTH}]`, 'g');
const BLANK = new RegExp(`[\\s${ZERO_WIDTH}]`);
const QUOTED = new RegExp(`^[${CURLY_QUOTES}"']([^\\u201c-\\u201f\\u00ab\\u00bb"]*)[${CURLY_QUOTES}"']$`);

/** Where two fit a character, the first names it. */
const NAMES: readonly (readonly [RegExp, string])[] = [
  [/[\u00a0\u2007\u202f]/, 'a no-break space'],
  [/[\u200b\u2060\ufeff]/, 'a zero-width space'],
  [new RegExp(`[${SPACES}]`), 'an unusual space'],
  [new RegExp(`[${ZERO_WIDTH}]`), 'an invisible character'],
  [new RegExp(`[${CURLY_QUOTES}]`), 'a curly quote'],
  [/[\u2010-\u2015\u2212]/, 'a typographic dash'],
  [/[\u2192\u21d2\u2794\u27f6]/, 'an arrow sign'],
  [/[\uff01-\uff5e]/, 'a full-width character'],
  [/\r/, 'a carriage return'],
];
const NAMED = new RegExp(NAMES.map(([{ source }]) => source).join('|'));

const hexOf = (character: string): string => character.charCodeAt(0).toString(16).padStart(4, '0');

/** The first character of `text` that is not what it looks like, such as `a no-break space (U+00A0)`. */
export function oddCharacterIn(text: string): string | undefined {
  const character = NAMED.exec(text)?.[0];
  if (character === undefined) return undefined;
  const [, name] = NAMES.find(([pattern]) => pattern.test(character))!;
  return `${name} (U+${hexOf(character).toUpperCase()})`;
}

/** The characters of `text` that cannot be seen, or told from a plain space. */
export function invisibleIn(text: string): string {
  return text.match(INVISIBLE)?.join('') ?? '';
}

/** Writes each invisible character as its escape. */
export function reveal(text: string): string {
  return text.replace(INVISIBLE, (character) => `\\u${hexOf(character)}`);
}

// A pattern for the end of the text would take quadratic time on a long run of spaces.
function trimBlanks(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && BLANK.test(text.charAt(start))) start++;
  while (end > start && BLANK.test(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

/** Without the spaces, invisible characters and quotes around it. */
export function unwrap(text: string): string {
  const trimmed = trimBlanks(text);
  return trimBlanks(QUOTED.exec(trimmed)?.[1] ?? trimmed);
}

/** What a name or a number looks like to the person who typed it. */
export function clean(text: string): string {
  return unwrap(text).replace(NO_WIDTH, '').replace(ODD_SPACE, ' ');
}
