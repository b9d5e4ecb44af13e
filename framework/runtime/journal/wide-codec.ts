// A sync call is not copied, so its receiver sees more than F´'s bytes hold: an F32 that was never rounded, and a
// buffer's capacity and origin. What a component receives is therefore kept in a wider form.

import type { WireProfile } from '../../../config/wire-profiles.js';
import { BUFFER_CODEC } from '../../codec/blobs.js';
import { codecOf } from '../../codec/codec.js';
import { arrayCodec, structCodec } from '../../codec/composites.js';
import type { Codec } from '../../codec/cursor.js';
import { F64_CODEC, INTEGER_CODECS, read32, write32 } from '../../codec/numbers.js';
import { FwBuffer, type BufferPool } from '../../types/buffer.js';
import { ValueError } from '../../types/errors.js';
import { shapeOf, type Type } from '../../types/type.js';

const Origin = { empty: 0, own: 1, pool: 2, remote: 3 } as const;
const STAND_IN_POOL: BufferPool = { reclaim() {}, releasedTwice() {} };

function originOf(buffer: FwBuffer): number {
  if (!buffer.valid) return Origin.empty;
  if (buffer.remote) return Origin.remote;
  return buffer.pool ? Origin.pool : Origin.own;
}

const WIDE_BUFFER: Codec<FwBuffer> = {
  copy: BUFFER_CODEC.copy,
  write(writer, value) {
    const buffer = BUFFER_CODEC.copy(value);
    INTEGER_CODECS.U8.write(writer, originOf(buffer));
    write32(writer, buffer.capacity);
    BUFFER_CODEC.write(writer, buffer);
  },
  read(reader) {
    const origin = INTEGER_CODECS.U8.read(reader);
    const capacity = read32(reader) >>> 0;
    const data = reader.view(read32(reader) >>> 0);
    if (data.length > capacity) throw new ValueError(`${data.length} bytes do not fit a buffer of ${capacity}`);
    if (origin === Origin.empty) return FwBuffer.empty();
    const memory = new Uint8Array(capacity);
    memory.set(data);
    const buffer =
      origin === Origin.remote
        ? FwBuffer.received(memory)
        : new FwBuffer(memory, capacity, origin === Origin.pool ? STAND_IN_POOL : undefined);
    buffer.size = data.length;
    return buffer;
  },
};

/** Whether its wide form differs from F´'s bytes. */
export function hasWideForm(type: Type): boolean {
  const shape = shapeOf(type);
  if (shape.kind === 'array') return hasWideForm(shape.element);
  if (shape.kind === 'struct') return Object.values(shape.fields).some(hasWideForm);
  return shape.kind === 'buffer' || (shape.kind === 'float' && shape.bits === 32);
}

export function wideCodecOf(type: Type, wire: WireProfile): Codec {
  if (!hasWideForm(type)) return codecOf(type, wire);
  const shape = shapeOf(type);
  if (shape.kind === 'array') return arrayCodec(wideCodecOf(shape.element, wire), shape.length);
  if (shape.kind === 'struct')
    return structCodec(Object.entries(shape.fields).map(([name, field]) => [name, wideCodecOf(field, wire)]));
  return shape.kind === 'buffer' ? WIDE_BUFFER : F64_CODEC;
}
