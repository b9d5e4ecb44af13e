import type { Time } from '../types/time.js';
import { shapeOf, type Fields, type Type } from '../types/type.js';
import { formatFloat } from './floats.js';

type Formatter = (value: unknown) => string;

const QUOTED = /['\\]/g;
/** The formatters of values within an array or a struct. They are kept, since many types can share one part. */
const nestedFormatters = new WeakMap<Type, Formatter>();

function nestedFormatterOf(type: Type): Formatter {
  let formatter = nestedFormatters.get(type);
  if (formatter) return formatter;
  if (type.kind === 'string') formatter = (value) => `'${(value as string).replace(QUOTED, '\\$&')}'`;
  else if (type.kind === 'enum') formatter = (value) => `'${value as string}'`;
  else formatter = formatterOf(type);
  nestedFormatters.set(type, formatter);
  return formatter;
}

/** How `{}` shows a value, which is as Python prints it. */
export function formatterOf(type: Type): Formatter {
  const shape = shapeOf(type);
  switch (shape.kind) {
    case 'float':
      return (value) => formatFloat(value as number);
    case 'bool':
      return (value) => (value === true ? 'True' : 'False');
    case 'bytes':
      return (value) => Buffer.from(value as Uint8Array).toString('hex');
    case 'array': {
      const element = nestedFormatterOf(shape.element);
      return (value) => `[${(value as unknown[]).map((item) => element(item)).join(', ')}]`;
    }
    case 'struct':
      return structFormatter(shape.fields);
    case 'time':
      return (value) => `${(value as Time).seconds}.${String((value as Time).microseconds).padStart(6, '0')}`;
    default:
      return String;
  }
}

function structFormatter(fields: Fields): Formatter {
  const members = Object.entries(fields).map(([name, field], index) => ({
    name,
    label: `${index === 0 ? '' : ', '}'${name}': `,
    format: nestedFormatterOf(field),
  }));
  return (value) => {
    let text = '{';
    for (const { name, label, format } of members) text += label + format((value as Record<string, unknown>)[name]);
    return `${text}}`;
  };
}
