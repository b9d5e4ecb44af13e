import { formatWithOptions } from 'node:util';
import { formatFloat } from '../format/floats.js';

const CONVERSION = /%([-+0 #]*)(\d{0,3})(?:\.(\d{1,2}))?(?:hh?|ll?|z)?([diuxXobeEfgGcsjO%])/g;
const RADIX: Readonly<Record<string, number>> = { d: 10, i: 10, u: 10, x: 16, X: 16, o: 8, b: 2 };
const PREFIX: Readonly<Record<string, string>> = { x: '0x', X: '0x', o: '0', b: '0b' };

const viaUtil = (...parts: unknown[]): string => formatWithOptions({ breakLength: Infinity }, ...parts);

/** A number's digits, without its sign. Undefined if `style` is not a conversion for numbers. */
function digitsOf(value: number | bigint, style: string, precision: number | undefined): string | undefined {
  const magnitude = value < 0 ? -value : value;
  const radix = RADIX[style];
  // A fraction given to %d is shown, not cut.
  if (radix !== undefined) return magnitude.toString(radix).padStart(precision ?? 0, '0');
  return /[efg]/i.test(style) ? formatFloat(Number(magnitude), style.toLowerCase(), precision ?? 6) : undefined;
}

function signOf(value: number | bigint, flags: string): string {
  if (value < 0) return '-';
  if (flags.includes('+')) return '+';
  return flags.includes(' ') ? ' ' : '';
}

function convert(value: unknown, flags: string, width: number, precision: number | undefined, style: string): string {
  const isNumber = typeof value === 'number' || typeof value === 'bigint';
  const digits = isNumber ? digitsOf(value, style, precision) : undefined;
  let text: string;
  if (isNumber && digits !== undefined) {
    const lead = signOf(value, flags) + (flags.includes('#') ? (PREFIX[style] ?? '') : '');
    text = lead + (flags.includes('0') && !flags.includes('-') ? digits.padStart(width - lead.length, '0') : digits);
    if ('XEG'.includes(style)) text = text.toUpperCase();
  } else if (style === 'c' && typeof value === 'number') {
    text = String.fromCodePoint(value);
  } else {
    text = viaUtil('joO'.includes(style) ? `%${style}` : '%s', value).slice(0, precision);
  }
  return flags.includes('-') ? text.padEnd(width) : text.padStart(width);
}

/** C's printf. `util.format` has no widths, precisions or hexadecimal, so it is used only for what is not a number. */
export function printf(format: string, args: readonly unknown[]): string {
  let used = 0;
  const text = format.replace(CONVERSION, (whole, flags: string, width: string, precision?: string, style?: string) => {
    if (style === '%') return '%';
    if (used >= args.length) return whole;
    return convert(args[used++], flags, Number(width), precision === undefined ? undefined : Number(precision), style!);
  });
  return used < args.length ? viaUtil('%s', text, ...args.slice(used)) : text;
}
