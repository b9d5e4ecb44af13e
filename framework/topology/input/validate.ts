import type { z } from 'zod';
import { messageOf, show } from '../../types/errors.js';
import type { Faults } from '../fault.js';
import type { Field, Path } from './field.js';
import { LooseText, settle } from './loose-text.js';
import { withAbsolutePaths } from './relative-paths.js';
import { unknownKeys } from './schema-walk.js';

const NOUNS: Readonly<Record<string, string>> = {
  object: 'a map of keys',
  record: 'a map of keys',
  array: 'a list',
  string: 'text',
  int: 'a whole number',
  boolean: 'true or false',
};

/** Wording for the commonest issues. A schema's own messages take precedence. */
function reword(issue: z.core.$ZodRawIssue): string | undefined {
  const got = issue.input === null ? 'nothing' : show(issue.input);
  if (issue.code === 'invalid_value') return `expected ${issue.values.map(show).join(' or ')}, got ${got}`;
  if (issue.code === 'invalid_type') return `expected ${NOUNS[issue.expected] ?? `a ${issue.expected}`}, got ${got}`;
  if (!('origin' in issue) || typeof issue.input !== 'number') return undefined;
  const bound = (inclusive: string, exclusive: string, limit: unknown): string =>
    `must be ${issue.inclusive === true ? inclusive : exclusive} ${String(limit)}, got ${got}`;
  if (issue.code === 'too_small') return bound('at least', 'more than', issue.minimum);
  return issue.code === 'too_big' ? bound('at most', 'less than', issue.maximum) : undefined;
}

// Most schemas parse once, and compiling them would only slow a node's start.
const PARSING = { error: reword, jitless: true };

function label(subject: string, path: Path): string {
  const steps = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  return (subject + steps.join('')).replace(/^\./, '') || 'the topology';
}

/** Tries loose text as what it looks like, and where the schema refuses that, as text. */
function parse<T>(schema: z.ZodType<T>, field: Field, fallback: unknown): z.ZodSafeParseResult<T> {
  const value = field.given ? field.value : fallback;
  const first = schema.safeParse(settle(value), PARSING);
  if (first.success) return first;
  const wantsText = first.error.issues.filter((issue) =>
    issue.code === 'invalid_type'
      ? issue.expected === 'string'
      : issue.code !== 'too_big' && issue.code !== 'too_small',
  );
  const loose = wantsText.map(({ path }) => field.at(path).value).filter((found) => found instanceof LooseText);
  if (loose.length === 0) return first;
  const second = schema.safeParse(settle(value, new Set(loose)), PARSING);
  return second.success || second.error.issues.length < first.error.issues.length ? second : first;
}

/**
 * Checks a field against a schema and reports every issue at its own position. `subject` names the
 * field in messages, and `fallback` stands in for it if it was left out.
 */
export function validate<T>(
  schema: z.ZodType<T>,
  field: Field,
  subject: string,
  faults: Faults,
  fallback?: unknown,
): z.ZodSafeParseResult<T> | { success: false; data?: never } {
  const misspelt = new Set<string>();
  for (const { path, known } of unknownKeys(schema, field.value)) {
    const parent = path.slice(0, -1);
    const key = String(path.at(-1));
    const hint = known.length > 0 ? faults.hint(key, known) : ' It takes none.';
    faults.add(field.at(path).keyPosition(), `Unknown key "${key}" in ${label(subject, parent)}.${hint}`);
    misspelt.add(label(subject, [...parent, faults.closest(key, known) ?? key]));
  }

  let result: z.ZodSafeParseResult<T>;
  try {
    result = parse(schema, withAbsolutePaths(schema, field), fallback);
  } catch (error) {
    faults.add(field.position(), `${label(subject, [])}: its schema threw: ${messageOf(error)}`);
    return { success: false };
  }

  for (const issue of result.error?.issues ?? []) {
    const culprit = field.at(issue.path);
    const name = label(subject, issue.path);
    if (issue.code === 'unrecognized_keys') {
      if (misspelt.size === 0) faults.add(culprit.position(), `${name}: ${issue.message}.`);
    } else if (culprit.value === undefined && issue.path.length > 0 && issue.code !== 'custom') {
      if (!misspelt.has(name)) faults.add(culprit.position(), `${name} is required.`);
    } else {
      const choices = issue.code === 'invalid_value' ? issue.values.map(String) : [];
      const written = settle(culprit.value);
      const closest = typeof written === 'string' ? faults.closest(written, choices) : undefined;
      faults.add(culprit.position(), `${name}: ${issue.message}.${closest ? ` Did you mean "${closest}"?` : ''}`);
    }
  }
  return result;
}
