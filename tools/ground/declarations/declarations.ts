// TypeScript declarations of a dictionary's commands, events and channels. Names are written only as string literals,
// and descriptions only as comments that they cannot end, so nothing in a dictionary can become code.

import { tailsOf, type Catalog } from '../../../framework/dictionary/catalog.js';
import type { Dictionary, Entry } from '../../../framework/dictionary/dictionary.js';
import { fieldsOf } from '../../../framework/dictionary/shapes.js';
import { escapeControls } from '../../../framework/io/index.js';
import { shapeOf, type Fields, type Type } from '../../../framework/types/type.js';

/** An array up to this long is a tuple, so that the compiler checks its length too. */
const LONGEST_TUPLE = 32;
const LONGEST_COMMENT = 400;

/** The text of a module that exports the interface `Vehicle`, for `tprime/ground`. */
export function writeDeclarations(dictionary: Dictionary): string {
  const types = new TypeWriter(dictionary.types);
  const sections = {
    Commands: membersOf(dictionary.commands, ({ args }) => types.object(fieldsOf(args))),
    Events: membersOf(dictionary.events, ({ args }) => types.object(fieldsOf(args))),
    Channels: membersOf(dictionary.channels, ({ type }) => types.reference(type)),
  };
  return [
    '// Written by `tprime types`. Run that again when the dictionary changes.',
    '',
    comment(`What ${dictionary.name} takes and sends, under each full name and each short one that is unambiguous.`),
    'export interface Vehicle {',
    '  commands: Commands;',
    '  events: Events;',
    '  channels: Channels;',
    '}',
    '',
    comment("The dictionary's enums, arrays, structs and aliases."),
    interfaceOf('Types', types.definitions()),
    ...Object.entries(sections).map(([name, members]) => `\n${interfaceOf(name, members)}`),
    '',
  ].join('\n');
}

function interfaceOf(name: string, members: readonly string[]): string {
  return `export interface ${name} {\n${members.map((member) => `  ${member}\n`).join('')}}`;
}

function membersOf<E extends Entry>(catalog: Catalog<E>, typeOf: (entry: E) => string): string[] {
  return catalog.all.flatMap((entry) => {
    const description = entry.description?.trim() ? [comment(entry.description)] : [];
    const type = typeOf(entry);
    const names = tailsOf(entry.name).filter((name) => catalog.find(name) === entry);
    return names.flatMap((name) => [...description, `${literal(name)}: ${type};`]);
  });
}

function literal(name: string): string {
  return JSON.stringify(name);
}

/** An @ is escaped too, since the compiler obeys tags such as `@ts-expect-error` in comments. */
function comment(text: string): string {
  const line = text.trim().replace(/\s+/g, ' ');
  const short = line.length > LONGEST_COMMENT ? `${line.slice(0, LONGEST_COMMENT)}...` : line;
  return `/** ${escapeControls(short.toWellFormed()).replaceAll('*/', '*\\/').replaceAll('@', '&#64;')} */`;
}

/** Writes each named type once, as a member of `Types`, and refers to it there. */
class TypeWriter {
  constructor(private readonly named: ReadonlyMap<string, Type>) {}

  definitions(): string[] {
    return [...this.named].map(([name, type]) => {
      const isAlias = name !== type.name;
      return `${literal(name)}: ${isAlias ? this.reference(type) : this.#spellOut(type)};`;
    });
  }

  reference(type: Type): string {
    return this.named.has(type.name) ? `Types[${literal(type.name)}]` : this.#spellOut(type);
  }

  object(fields: Fields): string {
    const members = Object.entries(fields).map(([name, type]) => `${literal(name)}: ${this.reference(type)}`);
    // The type {} would take any value at all.
    return members.length === 0 ? 'Record<string, never>' : `{ ${members.join('; ')} }`;
  }

  #spellOut(type: Type): string {
    const shape = shapeOf(type);
    switch (shape.kind) {
      case 'integer':
        return shape.bits === 64 ? 'bigint' : 'number';
      case 'float':
        return 'number';
      case 'bool':
        return 'boolean';
      case 'string':
        return 'string';
      case 'enum':
        return Object.keys(shape.constants).map(literal).join(' | ');
      case 'array': {
        const element = this.reference(shape.element);
        if (shape.length > LONGEST_TUPLE) return `readonly ${element}[]`;
        return `readonly [${Array.from({ length: shape.length }, () => element).join(', ')}]`;
      }
      case 'struct':
      case 'time':
        return this.object(shape.fields);
      default:
        throw new Error(`A dictionary has no type of the kind ${shape.kind}`);
    }
  }
}
