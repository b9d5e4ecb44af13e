import { isAbsolute, relative, sep } from 'node:path';
import { painter, wantsColour, type Paint } from '../../../framework/io/colour.js';
import { escapeControls } from '../../../framework/io/index.js';
import { formatPosition, type Fault } from '../../../framework/topology/fault.js';
import { reveal } from '../../../framework/topology/input/characters.js';
import { counted } from './text.js';

const EXCERPT_WIDTH = 120;

/** A file's path from the working folder, if it lies inside that. */
export function shorten(file: string): string {
  const near = isAbsolute(file) ? relative('.', file) : file;
  return near.startsWith('..') && isAbsolute(file) ? file : near;
}

function withShortPaths(message: string): string {
  if (process.cwd() === sep) return message;
  const here = process.cwd() + sep;
  return message.replaceAll(` ${here}`, ' ').replaceAll(`(${here}`, '(');
}

function excerptOf({ excerpt, column, line }: Fault, paint: Paint): string[] {
  if (excerpt === undefined || column === undefined || excerpt.trim() === '') return [];
  const from = column > EXCERPT_WIDTH - 20 ? column - EXCERPT_WIDTH / 2 : 0;
  const show = (end: number): string => reveal(escapeControls(excerpt.slice(from, end).replaceAll('\t', ' ')));
  const margin = String(line).padStart(5);
  return [
    paint('dim', `${margin} | `) + show(from + EXCERPT_WIDTH),
    paint('dim', `${' '.repeat(margin.length)} | `) + ' '.repeat(show(column - 1).length) + paint('alarm', '^'),
  ];
}

/** Each fault starts with its place, in the form that editors and terminals turn into a link. */
function format(faults: readonly Fault[], label: string, paint: Paint): string {
  const lines = faults.flatMap((fault) => {
    const place = escapeControls(formatPosition({ ...fault, file: shorten(fault.file) }));
    const message = escapeControls(withShortPaths(fault.message));
    return [`${paint('bold', `${place}:`)} ${label} ${message}`, ...excerptOf(fault, paint)];
  });
  return lines.map((line) => `${line}\n`).join('');
}

export function printFaults(faults: readonly Fault[]): void {
  const paint = painter(wantsColour(process.stderr));
  process.stderr.write(`${format(faults, paint('alarm', 'error:'), paint)}${counted(faults, 'fault')} found.\n`);
}

export function printWarnings(warnings: readonly Fault[]): void {
  if (warnings.length === 0) return;
  const paint = painter(wantsColour(process.stderr));
  process.stderr.write(format(warnings, paint('yellow', 'warning:'), paint));
}
