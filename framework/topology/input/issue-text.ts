// The wording for a value that its schema refuses.

import type { z } from 'zod';
import { show } from '../../types/errors.js';
import type { Faults } from '../fault.js';
import { oddCharacterIn } from './characters.js';
import { keyOf, type Field } from './field.js';
import { settle, textOf } from './loose-text.js';
import { isSecret } from './secrets.js';
import { isInMilliseconds } from './spellings.js';

const NOUNS: Readonly<Record<string, string>> = {
  object: 'a map of keys',
  record: 'a map of keys',
  array: 'a list',
  string: 'text',
  int: 'a whole number',
  boolean: 'true or false',
};

/** Wording for the commonest issues. A schema's own messages take precedence. */
export function reword(issue: z.core.$ZodRawIssue): string | undefined {
  const got = issue.input === null ? 'nothing' : show(issue.input);
  if (issue.code === 'invalid_value') return `expected ${issue.values.map(show).join(' or ')}, got ${got}`;
  if (issue.code === 'invalid_type') return `expected ${NOUNS[issue.expected] ?? `a ${issue.expected}`}, got ${got}`;
  if (!('origin' in issue) || typeof issue.input !== 'number') return undefined;
  const bound = (inclusive: string, exclusive: string, limit: unknown): string =>
    `must be ${issue.inclusive === true ? inclusive : exclusive} ${String(limit)}, got ${got}`;
  if (issue.code === 'too_small') return bound('at least', 'more than', issue.minimum);
  return issue.code === 'too_big' ? bound('at most', 'less than', issue.maximum) : undefined;
}

function isBareTilde(culprit: Field): boolean {
  if (culprit.value !== null) return false;
  const { excerpt, column = 1 } = culprit.position();
  return excerpt?.charAt(column - 1) === '~';
}

/** A sentence on how to write what was likely meant, or nothing. */
function advice(issue: z.core.$ZodIssue, culprit: Field, faults: Faults): string {
  if (isBareTilde(culprit)) return ' In YAML a ~ alone means nothing. For the home folder, write ~/.';
  const text = textOf(culprit.value);
  if (text === undefined) return '';
  const odd = oddCharacterIn(text);
  if (odd !== undefined) return ` The text holds ${odd}.`;
  const variable = /^\$([A-Za-z_]\w*)$/.exec(text)?.[1];
  if (variable !== undefined) return ` For the environment variable, write \${${variable}} in the file.`;
  if (issue.code === 'invalid_value') {
    const closest = faults.closest(text, issue.values.map(String));
    return closest === undefined ? '' : ` Did you mean "${closest}"?`;
  }
  if (issue.code !== 'invalid_type' || issue.expected !== 'number') return '';
  if (/^[-+]?\d+,\d/.test(text)) return ' Write a fraction as 2.5, and thousands as 1_000.';
  return isInMilliseconds(keyOf(issue.path))
    ? ' A time is in milliseconds, or has one of the units ms, s, m, h and d.'
    : '';
}

/** What is wrong with `culprit`, worded to follow its name and a colon. */
export function describeIssue(issue: z.core.$ZodIssue, culprit: Field, faults: Faults): string {
  const mayBeSecret =
    culprit.given && isSecret(keyOf(issue.path), textOf(culprit.value) ?? show(settle(culprit.value)));
  if (mayBeSecret) return `${issue.message.replace(/, got .*/s, '')}.`;
  return `${issue.message}.${advice(issue, culprit, faults)}`;
}
