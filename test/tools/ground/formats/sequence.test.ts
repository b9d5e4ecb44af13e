import { expect, test } from 'vitest';
import { readSequence } from '../../../../components/services/cmd-sequencer/sequence-file.js';
import { compileSequence } from '../../../../tools/ground/formats/sequence.js';
import { array, demoDictionary, dictionaryOf, enumeration, params, struct } from '../../../support/dictionaries.js';
import { hex } from '../../../support/network.js';
import { readVectors } from '../../../support/vectors.js';

test.each(['3.5', '4.1'])(
  "its files are byte for byte those of the ground system's compiler, version %s",
  async (version) => {
    const dictionary = await demoDictionary(version);
    const { sequences = [], gdsDefects = [] } = readVectors(`gds-${version}`);
    const { text, hex: files } = readVectors('sequence');
    const vectors = [...sequences, ...gdsDefects.filter(({ records }) => records), { text, hex: files[version] }];
    const compiled = vectors.map(({ text, timeBase }) => hex(compileSequence(dictionary, text, { timeBase })));
    expect(compiled).toEqual(vectors.map((vector) => vector.hex));
  },
);

const TYPES = { INT: 'I16', FLOAT: 'F32', BOOL: 'bool', TEXT: 12, MODE: 'Mode', PAIR: 'Pair', BIG: 'Big' };
const dictionary = dictionaryOf({
  typeDefinitions: [enumeration('Mode', 'U8', { NAN: 1 }), array('Pair', 'U8', 2), struct('Big', { n: 'U64' })],
  commands: Object.entries(TYPES).map(([name, type], opcode) => {
    return { name: `a.${name}`, opcode, formalParams: params({ x: type }) };
  }),
});
const recordsOf = (text) => readSequence(dictionary.wire, compileSequence(dictionary, text)).records;

function faultsOf(text) {
  try {
    compileSequence(dictionary, text, { file: 'x.seq' });
  } catch (error) {
    return error;
  }
}

test.each([
  ['TEXT up/a.bin', '000875702f612e62696e'],
  ['TEXT 12', '00023132'],
  ['TEXT "é"', '0002c3a9'],
  ['TEXT "it\'s" ; don\'t', '000469742773'],
  ['MODE NAN', '01'],
  ['BIG \'{"n": 18446744073709551615}\'', 'ffffffffffffffff'],
])('%s has the arguments %s', (line, args) => {
  expect(hex(recordsOf(`R00:00:00 ${line}`)[0].packet.subarray(6))).toBe(args);
});

test.each([
  ['R00:00:00', 'A command must follow the time.'],
  ['00:00:00 INT 1', 'write Rhh:mm:ss'],
  ['R24:00:00 INT 1', 'the longest wait, is 23:59:59.999999'],
  ['A2025-366T00:00:00 INT 1', '2025 has no day 366'],
  ['A1969-365T00:00:00 INT 1', 'outside 1970-001 to 2106-038'],
  ['A2107-001T00:00:00 INT 1', 'outside 1970-001 to 2106-038'],
  ['R00:00:00 a.FLAOT 1', 'Did you mean "a.FLOAT"?'],
  ['R00:00:00 INT', 'a.INT takes 1 argument(s) (x), but has 0.'],
  ['R00:00:00 PAIR [1, 2]', 'but has 2. Put an array or a struct in quotes.'],
  ['R00:00:00 INT 1.5', "a.INT.x: '1.5' is not a whole number"],
  ['R00:00:00 INT 0x8000', 'a.INT.x: 32768 is outside I16'],
  ['R00:00:00 FLOAT 1e39', 'is outside F32'],
  ['R00:00:00 FLOAT ""', 'is not a number'],
  ['R00:00:00 BOOL 1', 'is not true or false'],
  ['R00:00:00 TEXT "two words', 'does not end with its closing quote'],
  ['R00:00:00 TEXT "25\ufffdC"', 'was not saved as UTF-8'],
  ['R00:00:00 PAIR "[1, 2"', 'is not JSON'],
  ['R00:00:00 PAIR "[1, 256]"', 'a.PAIR.x[1]: 256 is outside U8'],
])('%s is refused', (line, message) => {
  expect(faultsOf(line).faults).toEqual([{ line: 1, message: expect.stringContaining(message) }]);
});

test('every faulty line is named, whatever ends the lines, up to a limit', () => {
  expect(faultsOf('\ufeff; fine\r\nbad\rR00:00:00 INT 1\n\nworse').message).toMatch(/^x\.seq:2: .*\nx\.seq:5: .*$/);
  const { faults } = faultsOf('bad\n'.repeat(500));
  expect(faults.slice(100)).toEqual([{ line: 101, message: 'The faults from here on are not listed.' }]);
});

test('a long sequence keeps every record', () => {
  const records = recordsOf(Array.from({ length: 2000 }, (_, n) => `R00:00:01 INT ${n}`).join('\n'));
  expect(records.map(({ packet }) => packet.readInt16BE(6))).toEqual(Array.from({ length: 2000 }, (_, n) => n));
});
