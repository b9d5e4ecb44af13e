import { isAbsolute, relative, sep } from 'node:path';
import { formatPosition, type Fault } from '../../framework/topology/fault.js';
import { escapeControls, type Paint } from './terminal.js';

const EXCERPT_WIDTH = 120;

function shorten(file: string): string {
  const near = isAbsolute(file) ? relative('.', file) : file;
  return near.startsWith('..') && isAbsolute(file) ? file : near;
}

function excerptOf({ excerpt, column, line }: Fault, paint: Paint): string[] {
  if (excerpt === undefined || column === undefined || excerpt.trim() === '') return [];
  const from = column > EXCERPT_WIDTH - 20 ? column - EXCERPT_WIDTH / 2 : 0;
  const show = (end: number): string => escapeControls(excerpt.slice(from, end).replaceAll('\t', ' '));
  const margin = String(line).padStart(5);
  return [
    paint('dim', `${margin} | `) + show(from + EXCERPT_WIDTH),
    paint('dim', `${' '.repeat(margin.length)} | `) + ' '.repeat(show(column - 1).length) + paint('alarm', '^'),
  ];
}

/** In the form that editors and terminals turn into links. */
export function formatFaults(faults: readonly Fault[], paint: Paint): string {
  const here = process.cwd() + sep;
  const lines = faults.flatMap((fault) => {
    const place = escapeControls(formatPosition({ ...fault, file: shorten(fault.file) }));
    const message = escapeControls(
      here === sep + sep ? fault.message : fault.message.replaceAll(` ${here}`, ' ').replaceAll(`(${here}`, '('),
    );
    return [`${paint('bold', `${place}:`)} ${paint('alarm', 'error:')} ${message}`, ...excerptOf(fault, paint)];
  });
  return `${lines.join('\n')}\n${faults.length} fault${faults.length === 1 ? '' : 's'} found.\n`;
}
