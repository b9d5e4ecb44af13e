import { codecOf } from '../codec/codec.js';
import { Writer } from '../codec/cursor.js';
import { ValueError, show, within } from '../types/errors.js';
import { isRecord } from '../types/rules.js';
import { shapeOf, type Fields, type Type } from '../types/type.js';
import type { CommandEntry, Dictionary } from './dictionary.js';
import { DESCRIPTORS, writeUnsigned } from './headers.js';

const writer = new Writer();

/** A command's whole packet, descriptor first. Throws a ValueError that names the argument at fault. */
export function encodeCommand(dictionary: Dictionary, command: CommandEntry, args: unknown = {}): Uint8Array {
  const { wire, widths } = dictionary;
  try {
    const exact = exactValue(command.args, args);
    writer.begin();
    writeUnsigned(writer, wire.descriptorBytes, DESCRIPTORS.command);
    writeUnsigned(writer, widths.opcode, command.id);
    codecOf(command.args, wire).write(writer, exact);
    return writer.finish();
  } catch (error) {
    throw within(command.name, error);
  }
}

/** Refuses unknown and missing members, and converts between numbers and bigints. The codec checks the rest. */
function exactValue(type: Type, value: unknown): unknown {
  const shape = shapeOf(type);
  if (shape.kind === 'integer' && shape.bits === 64 && Number.isSafeInteger(value)) return BigInt(value as number);
  if (shape.kind === 'float' && typeof value === 'bigint') return Number(value);
  if (shape.kind === 'array' && Array.isArray(value)) {
    return value.map((item, index) => exactPart(`[${index}]`, shape.element, item));
  }
  return 'fields' in shape ? exactMembers(shape.fields, value) : value;
}

function exactMembers(fields: Fields, value: unknown): unknown {
  const names = Object.keys(fields);
  const takes = `it takes ${names.length === 0 ? 'nothing' : names.join(', ')}`;
  if (!isRecord(value)) throw new ValueError(`${show(value)} is not an object of named fields; ${takes}`);
  const unknown = Object.keys(value).find((name) => !Object.hasOwn(fields, name));
  if (unknown !== undefined) throw new ValueError(`there is no ${show(unknown)}; ${takes}`);
  const missing = names.find((name) => !Object.hasOwn(value, name));
  if (missing !== undefined) throw new ValueError(`${missing} is missing; ${takes}`);
  return Object.fromEntries(names.map((name) => [name, exactPart(name, fields[name]!, value[name])]));
}

function exactPart(step: string, type: Type, value: unknown): unknown {
  try {
    return exactValue(type, value);
  } catch (error) {
    throw within(step, error);
  }
}
