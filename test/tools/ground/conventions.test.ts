import { expect, test } from 'vitest';
import { parseDictionary } from '../../../framework/dictionary/load.js';
import { awaitsCause, hasTprimeUplink, uplinkCounter } from '../../../tools/ground/conventions.js';
import { dictionaryText } from '../../support/dictionaries.js';
import { SMALL } from '../../support/own-ground.js';

const CPP = { file: 'cpp.json', text: JSON.stringify(SMALL) };

function tprimeWith(...names) {
  const events = ['tprime.Dropped', ...names].map((name, index) => ({ name, id: 100 + index, severity: 'WARNING_HI' }));
  return { file: 'tprime.json', text: dictionaryText({ events }) };
}

const WITH_UPLINK = tprimeWith('own.FileReceived', 'own.FileOpenError', 'own.UplinkFailed');
const warning = (name) => ({ name, severity: 'WARNING_HI', args: { fileName: 'a' } });

test.each([
  ['no uplink', tprimeWith()],
  ['an uplink', WITH_UPLINK],
])('a C++ vehicle is still paced, and its warnings count, when merged with a tprime node that has %s', (_, node) => {
  const merged = parseDictionary([CPP, node]);
  expect(hasTprimeUplink(merged)).toBe(false);
  expect(uplinkCounter(merged)).toBe('up.PacketsReceived');
  expect(awaitsCause(merged, warning('up.FileOpenError'))).toBe(false);
});

test("a tprime vehicle needs no pacing, and F´'s warnings from it wait for their cause", () => {
  const dictionary = parseDictionary(WITH_UPLINK);
  expect(hasTprimeUplink(dictionary)).toBe(true);
  expect(uplinkCounter(dictionary)).toBeUndefined();
  expect(awaitsCause(dictionary, warning('own.FileOpenError'))).toBe(true);
});
