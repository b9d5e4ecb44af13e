import { DefinitionError, F64, U8 } from 'tprime';
import { expect, test } from 'vitest';
import { codecOf } from '../../../framework/codec/codec.js';
import { compileFormat } from '../../../framework/format/format.js';
import { readVectors, typeOfVector, valueOfVector } from '../../support/vectors.js';

// Here the ground system shows artefacts of how it rewrites formats for Python.
const OURS = { 'format-escaped-braces-round-a-letter': '{x}', 'format-empty-text': '' };

test.each(readVectors('gds-3.5').eventFormats)('event text matches the ground system: $name', (vector) => {
  const types = vector.args.map(typeOfVector);
  if (vector.error) {
    expect(() => compileFormat(vector.format, types)).toThrow(DefinitionError);
    return;
  }
  const values = vector.args.map((arg, i) => codecOf(types[i]).copy(valueOfVector(arg)));
  expect(compileFormat(vector.format, types)(values)).toBe(OURS[vector.name] ?? vector.text);
});

test.each([
  ['{.1e}', 9.96, '1.0e+01'],
  ['{e}', 0, '0.000000e+00'],
  ['{g}', 0, '0'],
  ['{g}', 999999.5, '1e+06'],
  ['{.0g}', 25, '2e+01'],
  ['{.1f}', 1e22, '10000000000000000000000.0'],
  ['{.2f}', 0.125, '0.12'],
  ['{.2f}', 0.375, '0.38'],
  ['{.2f}', 1.005, '1.00'],
  ['{.100f}', 0.5, '0.5'.padEnd(102, '0')],
  ['{}', 0.0001, '0.0001'],
  ['{}', 0.00009, '9e-05'],
  ['{.1f}', -0.04, '-0.0'],
  ['{.2e}', 5e-324, '4.94e-324'],
  ['{}', 1.5e300, '1.5e+300'],
])('%s of %d is %s, as in Python', (format, value, text) => {
  expect(compileFormat(format, [F64])([value])).toBe(text);
});

test.each(['{', '}', '{s}', '{0}', '{.2d}', '{.2f}'])('the format %s is refused for a U8', (format) => {
  expect(() => compileFormat(format, [U8])).toThrow(DefinitionError);
});
