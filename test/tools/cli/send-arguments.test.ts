import { F32, I64, U8, bool, bytes, defineArray, defineEnum, defineStruct, string } from 'tprime';
import { expect, test } from 'vitest';
import { fromJson } from '../../../framework/runtime/json-arguments.js';
import { readCommandArguments } from '../../../tools/cli/send/arguments.js';
import { usageOf } from '../../../tools/cli/send/listing.js';
import { describeType } from '../../../tools/console/shapes.js';

const Pose = defineStruct('Pose', { mode: defineEnum('Mode', ['A', 'B']), at: defineArray('At', U8, 2) });

function read(type, ...words) {
  const args = defineStruct('Args', { v: type });
  return fromJson(args, JSON.parse(JSON.stringify(readCommandArguments(describeType(args), words)))).v;
}

test.each([
  [U8, ['v=0x1f'], 31],
  [I64, ['v=-9_223_372_036_854_775_808'], -(2n ** 63n)],
  [F32, ['v=-inf'], -Infinity],
  [F32, ['v=-0'], -0],
  [bool, ['v=True'], true],
  [string(20), ['v=007 = [a'], '007 = [a'],
  [string(20), ['v='], ''],
  [bytes(4), ['v=0010'], Uint8Array.of(0, 16)],
  [Pose, ['v={ mode: B, at: [1, 2] }'], { mode: 'B', at: [1, 2] }],
  [Pose, ['v.mode=A', 'v.at=[3,4]'], { mode: 'A', at: [3, 4] }],
])('text is read as the type that the command declares: %#', (type, words, value) => {
  expect(read(type, ...words)).toEqual(value);
});

test.each([
  [U8, ['v=256'], "v: expected a whole number from 0 to 255, not '256'"],
  [U8, [], 'v: no value is given'],
  [U8, ['7'], "expected key=value, not '7'"],
  [U8, ['v=1', 'v=2'], 'v is given twice'],
  [U8, ['v=1', 'v.x=2'], 'v.x is given twice'],
  [U8, ['v=1', '__proto__.x=2'], 'there is no "__proto__"'],
  [F32, ['v='], 'v: expected a number'],
  [Pose, ['v.mode=C', 'v.at=[1,2]'], 'v.mode: expected one of A, B'],
  [Pose, ['v.mode=A', 'v.at=[1]'], 'v.at: expected a list of 2'],
  [Pose, ['v={ mode: ['], 'v: cannot read'],
])('a mistake names its argument: %#', (type, words, message) => {
  expect(() => read(type, ...words)).toThrow(message);
});

test('a command is listed as it is written', () => {
  const args = describeType(defineStruct('Args', { on: bool, pose: Pose }));
  expect(usageOf({ name: 'arm.GO', args })).toBe('arm.GO on=<true|false> pose=<{ mode: A|B, at: [2 of U8] }>');
});
