import { isAbsolute, relative, sep } from 'node:path';
import { painter, wantsColour, type Paint } from '../../../framework/io/colour.js';
import { escapeControls } from '../../../framework/io/index.js';
import { formatPosition, type Fault } from '../../../framework/topology/fault.js';
import { reveal } from '../../../framework/topology/input/characters.js';
import { counted } from './text.js';

const EXCERPT_WIDTH = 120;

export function shorten(file: string): string {
  const near = isAbsolute(file) ? relative('.', file) : file;
  return near.startsWith('..') && isAbsolute(file) ? file : near;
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

/** In the form that editors and terminals turn into links. */
function format(faults: readonly Fault[], label: string, paint: Paint): string {
  const here = process.cwd() + sep;
  const lines = faults.flatMap((fault) => {
    const place = escapeControls(formatPosition({ ...fault, file: shorten(fault.file) }));
    const message = escapeControls(
      here === sep + sep ? fault.message : fault.message.replaceAll(` ${here}`, ' ').replaceAll(`(${here}`, '('),
    );
    return [`${paint('bold', `${place}:`)} ${label} ${message}`, ...excerptOf(fault, paint)];
  });
  return lines.map((line) => `${line}\n`).join('');
}

export function printFaults(faults: readonly Fault[]): void {
  const paint = painter(wantsColour(process.stderr));
  process.stderr.write(
    `${format(faults, paint('alarm', 'error:'), paint)}${counted(faults, 'fault')} found.\n`,
  );
}

export function printWarnings(warnings: readonly Fault[]): void {
  const paint = painter(wantsColour(process.stderr));
  process.stderr.write(format(warnings, paint('yellow', 'warning:'), paint));
}
