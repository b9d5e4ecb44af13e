import { Time, ValueError, deserialize, serialize } from 'tprime';
import { describe, expect, test } from 'vitest';
import { fromHex, hex } from '../../support/network.js';
import { readVectors, typeOfVector, valueOfVector } from '../../support/vectors.js';

const vectors = readVectors('gds-3.5');

describe('the codecs agree with the F´ ground system', () => {
  test.each(vectors.values)('$name', (vector) => {
    const type = typeOfVector(vector);
    expect(hex(serialize(type, valueOfVector(vector)))).toBe(vector.hex);
    expect(deserialize(type, fromHex(vector.hex))).toEqual(vector.decodesTo ?? valueOfVector(vector));
  });

  test.each(vectors.time)('$name', (vector) => {
    expect(hex(serialize(Time, vector.value))).toBe(vector.hex);
    expect(deserialize(Time, fromHex(vector.hex))).toEqual(vector.value);
  });

  // The ground system also refuses text that is not UTF-8, which here costs only a character.
  test.each(vectors.rejected.filter(({ error }) => error !== 'UnicodeDecodeError'))('$name', (vector) => {
    expect(() => deserialize(typeOfVector(vector), fromHex(vector.hex))).toThrow(ValueError);
  });
});
