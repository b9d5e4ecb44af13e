import { compileFunction } from 'node:vm';
import { ValueError, show, within } from '../types/errors.js';
import type { Time } from '../types/time.js';
import type { Codec } from './cursor.js';

export function enumCodec(
  name: string,
  constants: Readonly<Record<string, number | bigint>>,
  stored: Codec<number | bigint>,
  toStored: (value: number | bigint) => number | bigint,
): Codec<string> {
  const numbers = new Map<unknown, number | bigint>(Object.entries(constants).map(([k, v]) => [k, toStored(v)]));
  const names = new Map([...numbers].map(([constant, number]) => [number, constant as string]));
  const copy = (value: unknown): string => {
    if (numbers.has(value)) return value as string;
    throw new ValueError(`${show(value)} is not a constant of ${name} (${Object.keys(constants).join(', ')})`);
  };
  return {
    copy,
    write: (writer, value) => stored.write(writer, numbers.get(copy(value))),
    read(reader) {
      const number = stored.read(reader);
      const constant = names.get(number);
      if (constant === undefined) throw new ValueError(`${String(number)} is not a value of ${name}`);
      return constant;
    },
  };
}

export function arrayCodec(element: Codec, length: number): Codec<unknown[]> {
  const check = (value: unknown): unknown[] => {
    if (!Array.isArray(value)) throw new ValueError(`${show(value)} is not an array`);
    if (value.length !== length) throw new ValueError(`needs ${length} element(s), but has ${value.length}`);
    return value;
  };
  const collect = <From>(from: From, next: (from: From, index: number) => unknown): unknown[] => {
    const items: unknown[] = [];
    try {
      while (items.length < length) items.push(next(from, items.length));
    } catch (error) {
      throw within(`[${items.length}]`, error);
    }
    return items;
  };
  return {
    copy: (value) => collect(check(value), (items, index) => element.copy(items[index])),
    write(writer, value) {
      collect(check(value), (items, index) => element.write(writer, items[index]));
    },
    read: (reader) => collect(reader, element.read),
  };
}

function notAnObject(value: unknown): ValueError {
  return new ValueError(`${show(value)} is not an object of named fields`);
}

/**
 * Compiles straight-line code for one struct, several times faster than walking its fields. Names
 * enter the code only as JSON string literals.
 */
export function structCodec(fields: readonly (readonly [name: string, codec: Codec])[]): Codec {
  const keys = fields.map(([name]) => JSON.stringify(name));
  const each = (step: (index: number, key: string) => string): string =>
    keys.map((key, index) => step(index, key)).join('\n');
  const naming = (body: string): string =>
    `let field = 0; try { ${body} } catch (error) { throw within(names[field], error); }`;
  const build = (member: (index: number, key: string) => string): string =>
    naming(`return { ${each((i, key) => `${key}: (field = ${i}, ${member(i, key)}),`)} };`);
  const check = `if (typeof value !== 'object' || value === null) throw notAnObject(value);`;

  const source = `
    ${each((i) => `const { copy: copy${i}, write: write${i}, read: read${i} } = codecs[${i}];`)}
    return {
      copy(value) { ${check} ${build((i, key) => `copy${i}(value[${key}])`)} },
      write(writer, value) { ${check} ${naming(each((i, key) => `field = ${i}; write${i}(writer, value[${key}]);`))} },
      read(reader) { ${build((i) => `read${i}(reader)`)} },
    };`;
  const link = compileFunction(source, ['names', 'codecs', 'within', 'notAnObject'], {
    filename: import.meta.url,
  }) as (...parts: unknown[]) => Codec;
  return link(
    fields.map(([name]) => name),
    fields.map(([, codec]) => codec),
    within,
    notAnObject,
  );
}

/**
 * The codec of a time's members, which also refuses a million microseconds or more: that stops the F´ ground system.
 */
export function timeCodec(members: Codec): Codec<Time> {
  const check = (value: unknown): Time => {
    const time = value as Time;
    if (time.microseconds < 1e6) return time;
    throw within('microseconds', new ValueError(`${time.microseconds} is not below 1000000`));
  };
  return {
    copy: (value) => check(members.copy(value)),
    write(writer, value) {
      members.write(writer, value);
      check(value);
    },
    read: (reader) => check(members.read(reader)),
  };
}
