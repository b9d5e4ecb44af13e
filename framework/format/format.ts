import { DefinitionError, show } from '../types/errors.js';
import type { Type } from '../types/type.js';
import { formatFloat } from './floats.js';
import { formatterOf } from './values.js';

type Piece = (values: readonly unknown[]) => string;

const TOKEN = /\{\{|\}\}|\{[^{}]*\}|[{}]|[^{}]+/g;
const FIELD = /^\{(?:([dxoc])|(?:\.(\d{1,2}|100))?([efg]))?\}$/;
const RADIX: Readonly<Record<string, number>> = { d: 10, x: 16, o: 8 };

/** Compiles an FPP format such as `Moved to {.2f}`. A format that cannot fit `types` is refused here. */
export function compileFormat(format: string, types: readonly Type[]): Piece {
  if (typeof format !== 'string') throw new DefinitionError(`The format must be text, not ${show(format)}`);
  const refuse = (why: string): DefinitionError => new DefinitionError(`In the format ${show(format)}: ${why}`);
  let fields = 0;

  const pieces = (format.match(TOKEN) ?? []).map((token): Piece => {
    if (token === '{{' || token === '}}') return () => token.charAt(0);
    if (!/^[{}]/.test(token)) return () => token;
    const match = FIELD.exec(token);
    if (!match) throw refuse(`${token} is not one of {}, {d}, {x}, {o}, {c}, {e}, {f}, {g}, {.2f}, {{ and }}`);
    const [, integerStyle, precision, floatStyle] = match;
    const index = fields++;
    const type = types[index];
    if (!type) throw refuse(`it has more fields than the ${types.length} value(s) declared`);

    if (integerStyle !== undefined) {
      if (type.kind !== 'integer') throw refuse(`${token} needs an integer, not ${type.name}`);
      return (values) => formatInteger(values[index] as number | bigint, integerStyle);
    }
    if (floatStyle !== undefined) {
      if (type.kind !== 'float') throw refuse(`${token} needs F32 or F64, not ${type.name}`);
      const decimals = Number(precision ?? 6);
      return (values) => formatFloat(values[index] as number, floatStyle, decimals);
    }
    const formatter = formatterOf(type);
    return (values) => formatter(values[index]);
  });
  return (values) => {
    let text = '';
    for (const piece of pieces) text += piece(values);
    return text;
  };
}

/** How many values a valid format shows. */
export function countFields(format: string): number {
  return (format.match(TOKEN) ?? []).filter((token) => FIELD.test(token)).length;
}

function formatInteger(value: number | bigint, style: string): string {
  if (style !== 'c') return value.toString(RADIX[style]);
  return value >= 0 && value <= 0x10ffff ? String.fromCodePoint(Number(value)).toWellFormed() : '\ufffd';
}
