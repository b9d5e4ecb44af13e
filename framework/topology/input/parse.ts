// Parses a field with its schema. Text that the schema refuses is read again as what it was meant to be, so a value
// that is valid as it stands never changes.

import type { z } from 'zod';
import { clean } from './characters.js';
import { keyOf, nested, type Field, type Path } from './field.js';
import { reword } from './issue-text.js';
import { LooseText, settle, textOf } from './loose-text.js';
import { booleanIn, integerIn, isInMilliseconds, millisecondsIn, numberIn } from './spellings.js';

type Issue = z.core.$ZodIssue;

// Most schemas parse once, and compiling them would only slow a node's start.
const PARSING = { error: reword, jitless: true };
/** A schema's later stages, such as a transform, run only once the earlier ones pass. */
const MAX_REREADINGS = 4;

/** Tries loose text as what it looks like, and where the schema refuses that, as text. */
function parseLoosely<T>(schema: z.ZodType<T>, field: Field, fallback: unknown): z.ZodSafeParseResult<T> {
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

/** The issues, with those of each choice of a union in its place. */
function flatten(issues: readonly Issue[], parent: Path = []): Issue[] {
  return issues.flatMap((issue) => {
    const path = [...parent, ...issue.path];
    const choices = issue.code === 'invalid_union' ? issue.errors.flat() : [];
    return choices.length > 0 ? flatten(choices, path) : [{ ...issue, path }];
  });
}

/** The JavaScript types that the schema would have taken. */
function wantedTypes(issue: Issue): string[] {
  if (issue.code === 'invalid_value') return issue.values.map((value) => typeof value);
  return issue.code === 'invalid_type' ? [issue.expected] : [];
}

/** The number or truth value that refused text stands for, if the schema wants one. */
function typedValue(text: string, issue: Issue): unknown {
  const wanted = wantedTypes(issue);
  if (wanted.includes('bigint')) return integerIn(text);
  const duration = isInMilliseconds(keyOf(issue.path)) ? millisecondsIn(text) : undefined;
  const number = wanted.includes('number') ? (duration ?? numberIn(text)) : undefined;
  return number ?? (wanted.includes('boolean') ? booleanIn(text) : undefined);
}

/** A layer for each refused text that can be read in another way. */
function rereadings(field: Field, issues: readonly Issue[], isFinal: (path: Path) => boolean): unknown[] {
  const cleaned: unknown[] = [];
  const typed: unknown[] = [];
  for (const issue of flatten(issues)) {
    const written = textOf(field.at(issue.path).value);
    if (written === undefined || isFinal(issue.path)) continue;
    const text = clean(written);
    const value = typedValue(text, issue);
    if (value !== undefined) typed.push(nested(issue.path, value));
    else if (text !== written && text !== '') cleaned.push(nested(issue.path, text));
  }
  return [...cleaned, ...typed];
}

/** `read` is the field as it was read in the end. Text at a path that `isFinal` is taken only as it is. */
export function parse<T>(
  schema: z.ZodType<T>,
  field: Field,
  fallback: unknown,
  isFinal: (path: Path) => boolean,
): { result: z.ZodSafeParseResult<T>; read: Field } {
  let read = field;
  let result = parseLoosely(schema, read, fallback);
  for (let round = 0; round < MAX_REREADINGS && !result.success; round++) {
    const layers = rereadings(read, result.error.issues, isFinal);
    if (layers.length === 0) break;
    read = read.overlaid(layers);
    result = parseLoosely(schema, read, fallback);
  }
  return { result, read };
}
