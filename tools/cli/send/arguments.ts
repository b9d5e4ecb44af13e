// A command's arguments as a shell gives them. Each text is read as the type that the command declares.

import { parse } from 'yaml';
import { Faults } from '../../../framework/topology/fault.js';
import { clean } from '../../../framework/topology/input/characters.js';
import { booleanIn, integerIn, numberIn } from '../../../framework/topology/input/spellings.js';
import { ValueError, messageOf, show, within } from '../../../framework/types/errors.js';
import { isRecord } from '../../../framework/types/rules.js';
import type { Shape } from '../../console/protocol.js';

const ODD_FLOATS: ReadonlyMap<string, string> = new Map([
  ['nan', 'NaN'],
  ['inf', 'Infinity'],
  ['infinity', 'Infinity'],
  ['-inf', '-Infinity'],
  ['-infinity', '-Infinity'],
]);

function refuse(given: unknown, expected: string): never {
  throw new ValueError(`expected ${expected}, not ${show(given)}`);
}

function floatIn(text: string): number | string | undefined {
  const number = numberIn(text);
  if (number === undefined) return ODD_FLOATS.get(text.toLowerCase());
  if (Number(number) === 0 && text.startsWith('-')) return '-0';
  return Number.isFinite(Number(number)) ? Number(number) : undefined;
}

function scalarOf(shape: Shape, given: unknown): unknown {
  if (typeof given !== 'string') return refuse(given, `one ${shape.name}`);
  const text = clean(given);
  switch (shape.kind) {
    case 'integer': {
      const integer = integerIn(text);
      const fits = integer !== undefined && integer >= BigInt(shape.min) && integer <= BigInt(shape.max);
      return fits ? String(integer) : refuse(given, `a whole number from ${shape.min} to ${shape.max}`);
    }
    case 'float':
      return floatIn(text) ?? refuse(given, 'a number');
    case 'bool':
      return booleanIn(text) ?? refuse(given, 'true or false');
    case 'enum':
      return shape.constants.includes(text) ? text : refuse(given, `one of ${shape.constants.join(', ')}`);
    case 'bytes':
      return text.replace(/^0x/i, '');
    default:
      return given;
  }
}

/** A list or a map in YAML, with every scalar left as text. */
function collectionIn(given: unknown): unknown {
  if (typeof given !== 'string') return given;
  try {
    return parse(given, { schema: 'failsafe', logLevel: 'error' });
  } catch (error) {
    throw new ValueError(`cannot read ${show(given)}: ${messageOf(error).split('\n')[0]!.replace(/:$/, '')}`);
  }
}

function partOf(step: string, shape: Shape, given: unknown): unknown {
  try {
    return valueOf(shape, given);
  } catch (error) {
    throw within(step, error);
  }
}

function valueOf(shape: Shape, given: unknown): unknown {
  if (given === undefined) throw new ValueError('no value is given');
  if (shape.kind !== 'array' && shape.kind !== 'struct') return scalarOf(shape, given);
  const collection = collectionIn(given);
  if (shape.kind === 'array') {
    if (!Array.isArray(collection) || collection.length !== shape.length)
      return refuse(given, `a list of ${shape.length} in brackets`);
    return collection.map((item, index) => partOf(`[${index}]`, shape.element, item));
  }
  if (!isRecord(collection)) return refuse(given, 'a map such as { key: value }');
  const members = new Map(Object.entries(collection));
  const fields = new Map(shape.fields);
  const unknown = [...members.keys()].find((key) => !fields.has(key));
  if (unknown !== undefined) throw new ValueError(`there is no "${unknown}".${new Faults().hint(unknown, fields)}`);
  return Object.fromEntries(shape.fields.map(([key, field]) => [key, partOf(key, field, members.get(key))]));
}

const emptyMap = (): Record<string, unknown> => Object.create(null) as Record<string, unknown>;

/** Puts each text where its dotted key leads. */
function gather(words: readonly string[]): Record<string, unknown> {
  const root = emptyMap();
  for (const word of words) {
    const [, key, text] = /^([^=]+)=(.*)$/s.exec(word) ?? refuse(word, 'key=value');
    const steps = clean(key!).split('.');
    const last = steps.pop()!;
    let parent = root;
    for (const step of steps) {
      parent[step] ??= emptyMap();
      const child = parent[step];
      if (!isRecord(child)) throw new ValueError(`${key!} is given twice`);
      parent = child;
    }
    if (last in parent) throw new ValueError(`${key!} is given twice`);
    parent[last] = text;
  }
  return root;
}

/** The JSON form of `key=value` words. Throws a ValueError that names the argument. */
export function readCommandArguments(shape: Shape, words: readonly string[]): unknown {
  return valueOf(shape, gather(words));
}
