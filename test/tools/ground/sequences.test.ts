import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compileSequence } from '../../../tools/ground/formats/sequence.js';
import { allowanceFor, prepareSequence } from '../../../tools/ground/sequences.js';
import { alias, dictionaryOf, params } from '../../support/dictionaries.js';
import { folderWith } from '../../support/files.js';
import { hex } from '../../support/network.js';

const commands = [
  { name: 'seq.CS_RUN', opcode: 1, formalParams: params({ fileName: 40 }) },
  { name: 'app.GO', opcode: 2 },
];
const dictionary = dictionaryOf({ commands });
const TEXT = '; At 25°C\r\nR00:10:00 GO\r\nR00:20:00 GO\r\n';
const COMPILED = compileSequence(dictionary, TEXT);

const prepareFile = (content) => prepareSequence(dictionary, join(folderWith({ 'a.seq': content }), 'a.seq'), {});

test.each([
  ['UTF-8 with a byte order mark', `\ufeff${TEXT}`],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['compiled', COMPILED],
])('a file that is %s gives the same bytes', async (_, content) => {
  expect(hex((await prepareFile(content)).bytes)).toBe(hex(COMPILED));
});

test('a file in a code page is refused by line', async () => {
  await expect(prepareFile(Buffer.from(TEXT, 'latin1'))).rejects.toThrow('a.seq: line 1 is not valid UTF-8');
});

test('it is allowed its own waits, whatever the widths of the opcode and the time', () => {
  const typeDefinitions = [alias('FwOpcodeType', 'U16'), alias('FwTimeBaseStoreType', 'U8')];
  const narrow = dictionaryOf({ commands, typeDefinitions });
  const minutes = (vehicle) => Math.round(allowanceFor(vehicle, compileSequence(vehicle, TEXT), 60_000) / 60_000);
  expect([minutes(dictionary), minutes(narrow)]).toEqual([33, 33]);
});
