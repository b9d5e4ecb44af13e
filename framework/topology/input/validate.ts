import { isAbsolute } from 'node:path';
import type { z } from 'zod';
import { messageOf } from '../../types/errors.js';
import type { Faults } from '../fault.js';
import { label, nested, type Field } from './field.js';
import { describeIssue } from './issue-text.js';
import { parse } from './parse.js';
import { readPath, startsAtHome } from './paths.js';
import { textLeaves, unknownKeys, type TextLeaf } from './schema-walk.js';
import { warnOfText } from './text-warnings.js';

interface ValidateOptions {
  /** Leaves a path from the home folder as it is, for settings that are checked again on the machine that uses them. */
  readonly keepHome?: boolean;
}

/** Makes each path absolute: from the file that gave it, or else from the working folder. */
function withAbsolutePaths(paths: readonly TextLeaf[], field: Field, subject: string, faults: Faults): Field {
  const layers = paths.map(({ at, text }) => {
    // Finding a position in a TypeScript topology loads the compiler, so a plain absolute path goes without.
    if (/^\/[\w./-]*$/.test(text)) return nested(at, text);
    const position = field.at(at).position();
    const { path, doubt } = readPath(text, isAbsolute(position.file) ? position.file : undefined);
    if (doubt !== undefined) faults.warn(position, `${label(subject, at)} ${doubt}.`, `${position.file} ${path}`);
    return nested(at, path);
  });
  return field.overlaid(layers);
}

/** Returns the names of the keys that were likely meant. */
function reportUnknownKeys(schema: z.ZodType, field: Field, subject: string, faults: Faults): Set<string> {
  const misspelt = new Set<string>();
  for (const { path, known } of unknownKeys(schema, field.value)) {
    const parent = path.slice(0, -1);
    const key = String(path.at(-1));
    let hint = known.length > 0 ? faults.hint(key, known) : ' It takes none.';
    if (/^\d+$/.test(key) && !field.at(path).given)
      hint = ' Between braces a comma ends a value, also inside a number.';
    faults.add(field.at(path).keyPosition(), `Unknown key "${key}" in ${label(subject, parent)}.${hint}`);
    misspelt.add(label(subject, [...parent, faults.closest(key, known) ?? key]));
  }
  return misspelt;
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
  { keepHome = false }: ValidateOptions = {},
): z.ZodSafeParseResult<T> | { success: false; data?: never } {
  const misspelt = reportUnknownKeys(schema, field, subject, faults);

  let result: z.ZodSafeParseResult<T>;
  let read: Field;
  try {
    const leaves = textLeaves(schema, field.value);
    const paths = leaves.filter(({ path, text }) => path && text !== '' && !(keepHome && startsAtHome(text)));
    const pathNames = new Set(paths.map(({ at }) => label('', at)));
    const located = withAbsolutePaths(paths, field, subject, faults);
    ({ result, read } = parse(schema, located, fallback, (path) => pathNames.has(label('', path))));
    if (result.success) warnOfText(leaves, read, subject, faults);
  } catch (error) {
    faults.add(field.position(), `${label(subject, [])}: its schema threw: ${messageOf(error)}`);
    return { success: false };
  }

  for (const issue of result.error?.issues ?? []) {
    const culprit = read.at(issue.path);
    const name = label(subject, issue.path);
    if (issue.code === 'unrecognized_keys') {
      if (misspelt.size === 0) faults.add(culprit.position(), `${name}: ${issue.message}.`);
    } else if (culprit.value === undefined && issue.path.length > 0 && issue.code !== 'custom') {
      if (!misspelt.has(name)) faults.add(culprit.position(), `${name} is required.`);
    } else {
      faults.add(culprit.position(), `${name}: ${describeIssue(issue, culprit, faults)}`);
    }
  }
  return result;
}

/** The value of a field that may be left out. Undefined if it is, or if it has a fault, which is then reported. */
export function readOptional<T>(schema: z.ZodType<T>, field: Field, subject: string, faults: Faults): T | undefined {
  return field.given ? validate(schema, field, subject, faults).data : undefined;
}
