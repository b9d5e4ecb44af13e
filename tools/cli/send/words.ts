import { ValueError, show } from '../../../framework/types/errors.js';

const OPENERS = '[{';
const CLOSERS = ']}';
const QUOTES = `"'`;

/** The index just after the quoted text that starts at `start`. */
function endOfQuote(line: string, start: number): number {
  const quote = line[start]!;
  for (let at = start + 1; at < line.length; at++) {
    if (line[at] === quote) return at + 1;
    if (line[at] === '\\' && quote === '"') at++;
  }
  throw new ValueError(`the quote in ${show(line.slice(start))} is not closed`);
}

/** The index just after the list or map that starts at `start`. */
function endOfBrackets(line: string, start: number): number {
  let depth = 0;
  for (let at = start; at < line.length; at++) {
    const character = line[at]!;
    if (QUOTES.includes(character) && !/\w/.test(line[at - 1]!)) at = endOfQuote(line, at) - 1;
    if (OPENERS.includes(character)) depth++;
    if (CLOSERS.includes(character)) depth--;
    if (depth === 0) return at + 1;
  }
  throw new ValueError(`the bracket in ${show(line.slice(start))} is not closed`);
}

function unquote(quoted: string): string {
  const text = quoted.slice(1, -1);
  return quoted.startsWith('"') ? text.replace(/\\(["\\])/g, '$1') : text;
}

/**
 * Splits a command that was given as one text into the words that a shell would have given. Quotes and brackets keep
 * spaces inside a word, but only at its start or at the start of its value, so that `text=it's` needs no escape.
 */
export function wordsOf(line: string): string[] {
  const words: string[] = [];
  const lead = /\s*((?:[^\s="']+=)?)/y;
  const plain = /\S*/y;
  for (let at = 0; line.slice(at).trim() !== ''; at = plain.lastIndex) {
    lead.lastIndex = at;
    const key = lead.exec(line)![1]!;
    const start = lead.lastIndex;
    const first = line[start] ?? ' ';
    let value = '';
    plain.lastIndex = start;
    if (QUOTES.includes(first)) {
      plain.lastIndex = endOfQuote(line, start);
      value = unquote(line.slice(start, plain.lastIndex));
    } else if (OPENERS.includes(first)) {
      plain.lastIndex = endOfBrackets(line, start);
      value = line.slice(start, plain.lastIndex);
    }
    words.push(key + value + plain.exec(line)![0]);
  }
  return words;
}
