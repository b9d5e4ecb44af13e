// One record of a data product: a U32 id and a value, or for an array the id, a count and the elements.

import type { WireProfile } from '../../config/wire-profiles.js';
import { ValueError, show, within } from '../types/errors.js';
import { U32 } from '../types/primitives.js';
import type { Type } from '../types/type.js';
import { codecOf } from './codec.js';
import type { Codec, Reader } from './cursor.js';
import { LENGTHS } from './numbers.js';

interface RecordForm {
  readonly type: Type;
  readonly array: boolean;
}

function elementsOf(value: unknown): ArrayLike<unknown> {
  if (Array.isArray(value)) return value as unknown[];
  if (ArrayBuffer.isView(value) && 'length' in value) return value as Uint8Array;
  throw new ValueError(`${show(value)} is not an array`);
}

/** Writes what follows a record's id. Throws a ValueError that names the element. */
export function recordWriter({ type, array }: RecordForm, wire: WireProfile): Codec['write'] {
  const { write } = codecOf(type, wire);
  if (!array) return write;
  const isBytes = type.kind === 'integer' && type.name === 'U8';
  return (writer, value) => {
    const elements = elementsOf(value);
    LENGTHS[wire.sizeBytes].write(writer, elements.length);
    if (isBytes && elements instanceof Uint8Array) return writer.append(elements);
    let index = 0;
    try {
      for (; index < elements.length; index++) write(writer, elements[index]);
    } catch (error) {
      throw within(`[${index}]`, error);
    }
  };
}

/** Reads the next record, whose form `find` gives by its id. Throws a ValueError for an unknown id or a bad value. */
export function readRecord<Form extends RecordForm>(
  reader: Reader,
  wire: WireProfile,
  find: (id: number) => Form | undefined,
): { form: Form; value: unknown } {
  const id = codecOf(U32).read(reader);
  const form = find(id);
  if (!form) throw new ValueError(`no record has the id 0x${id.toString(16)}`);
  const { read } = codecOf(form.type, wire);
  if (!form.array) return { form, value: read(reader) };
  const count = LENGTHS[wire.sizeBytes].read(reader);
  if (count > reader.remaining) throw new ValueError(`${count} elements cannot fit ${reader.remaining} byte(s)`);
  return { form, value: Array.from({ length: count }, () => read(reader)) };
}
