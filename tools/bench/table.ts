import type { Figure, Row } from './measure.js';

const short = (value: number): string => Number(value.toPrecision(3)).toLocaleString('en');
const shown = ({ median, low, high }: Figure, unit: string): string =>
  `${short(median)} ${unit} (${short(low)}–${short(high)})`;

export function judged(row: Row): Row & { ratio?: number; met?: boolean } {
  const { measured, baseline, target } = row;
  const ratio = baseline && measured.median / baseline.figure.median;
  const value = ratio ?? measured.median;
  return { ...row, ratio, met: target && ('atMost' in target ? value <= target.atMost : value >= target.atLeast) };
}

function targetText(target: Row['target'], unit: string, met: boolean | undefined): string {
  if (!target) return '';
  const bound = 'atMost' in target ? `≤ ${short(target.atMost)}` : `≥ ${target.atLeast}`;
  return met ? `${bound}${unit}` : `${bound}${unit}, missed`;
}

/** In Markdown. */
export function tableOf(rows: readonly Row[]): string {
  const cells = rows
    .map(judged)
    .map(({ name, unit, measured, baseline, target, ratio, met }) => [
      name,
      shown(measured, unit),
      baseline ? `${baseline.name}: ${shown(baseline.figure, unit)}` : '',
      ratio === undefined ? '' : short(ratio),
      targetText(target, baseline ? '' : ` ${unit}`, met),
    ]);
  const heading = ['Measure', 'tprime', 'Baseline', 'Ratio', 'Target'];
  const widths = heading.map((title, column) => Math.max(title.length, ...cells.map((row) => row[column]!.length)));
  const line = (row: readonly string[]): string =>
    `| ${row.map((cell, column) => cell.padEnd(widths[column]!)).join(' | ')} |\n`;
  return [heading, widths.map((width) => '-'.repeat(width)), ...cells].map(line).join('');
}

/** For a table that is printed as its rows come. */
export function rowPrinter(width: number): (...cells: (string | number)[]) => void {
  return (...cells) => console.log(cells.map((cell) => String(cell).padStart(width)).join(''));
}
