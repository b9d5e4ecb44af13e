// Errors as their reader needs them: with the places in the user's code, and without the framework's.

import { messageOf } from '../types/errors.js';
import { explainCommonJs } from './commonjs-errors.js';

const OWN_PATHS = ['..', '../../tools/', '../../../bin/tprime.js'];
const OWN_PLACES = [...OWN_PATHS.map((path) => new URL(path, import.meta.url).pathname), 'node:'];
const MAX_FRAMES = 20;
const MAX_CAUSES = 4;
const MAX_LINE_LENGTH = 300;

/** The lines of a stack that name a place outside the framework and Node, innermost first. */
export function userFrames(stack: string): string[] {
  const frames = stack.split('\n').filter((line) => /^\s+at .*[/\\]/.test(line));
  const theirs = frames.filter((line) => OWN_PLACES.every((own) => !line.includes(own)));
  return theirs.slice(0, MAX_FRAMES).map((line) => line.trim().slice(0, MAX_LINE_LENGTH));
}

export function framesOf(error: unknown): string[] {
  const stack = error instanceof Error ? error.stack : undefined;
  return typeof stack === 'string' ? userFrames(stack) : [];
}

/** An error's message, with the first place in its stack that is not the framework's. */
export function describeError(error: unknown): string {
  const place = /([^/\\]+:\d+):\d+\)?$/.exec(framesOf(error)[0] ?? '')?.[1];
  return messageOf(explainCommonJs(error)) + (place === undefined ? '' : ` (${place})`);
}

/** The frames of an error and of its causes, one to a line. Undefined if there are none. */
export function stackOf(error: unknown): string | undefined {
  const lines = framesOf(error);
  let cause = error instanceof Error ? error.cause : undefined;
  for (let depth = 0; cause !== undefined && depth < MAX_CAUSES; depth++) {
    lines.push(`caused by: ${messageOf(cause).replaceAll('\n', ' ').slice(0, MAX_LINE_LENGTH)}`, ...framesOf(cause));
    cause = cause instanceof Error ? cause.cause : undefined;
  }
  return lines.length > 0 ? lines.join('\n') : undefined;
}
