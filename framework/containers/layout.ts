import { requireCount, type TypedArray } from './storage.js';

interface ArrayKind {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): TypedArray;
}
type Parts = Readonly<Record<string, readonly [kind: ArrayKind, length: number]>>;

/** A plan for typed arrays in one slice of an `ArrayBuffer`, which is what `layout` gives. */
export interface Layout<Arrays> {
  readonly byteLength: number;
  /** The offset given to `place` must be a multiple of this. */
  readonly alignment: number;
  place(buffer: ArrayBufferLike, byteOffset?: number): Arrays;
}

/** Plans typed arrays side by side in one slice of an ArrayBuffer, with no padding between them. */
export function layout<const P extends Parts>(
  parts: P,
): Layout<{ -readonly [Name in keyof P]: InstanceType<P[Name][0]> }> {
  const widestFirst = Object.entries(parts).sort(([, [a]], [, [b]]) => b.BYTES_PER_ELEMENT - a.BYTES_PER_ELEMENT);
  let byteLength = 0;
  const planned = widestFirst.map(([name, [Kind, length]]) => {
    const offset = byteLength;
    byteLength += Kind.BYTES_PER_ELEMENT * requireCount(length, `The length of ${name}`, 2 ** 32 - 1);
    return { name, Kind, length, offset };
  });
  const alignment = planned[0]?.Kind.BYTES_PER_ELEMENT ?? 1;

  return {
    byteLength,
    alignment,
    place(buffer, byteOffset = 0) {
      if (ArrayBuffer.isView(buffer))
        throw new TypeError('place() takes an ArrayBuffer and an offset, not a view of one');
      if (byteOffset < 0 || byteOffset % alignment !== 0)
        throw new RangeError(`The offset must be a multiple of ${alignment}, not ${byteOffset}`);
      if (byteOffset + byteLength > buffer.byteLength)
        throw new RangeError(
          `It needs ${byteLength} bytes from offset ${byteOffset}, but the buffer has ${buffer.byteLength}`,
        );
      return Object.fromEntries(
        planned.map(({ name, Kind, length, offset }) => [
          name,
          new Kind(buffer as ArrayBuffer, byteOffset + offset, length),
        ]),
      ) as never;
    },
  };
}
