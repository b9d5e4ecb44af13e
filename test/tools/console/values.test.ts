import { expect, test } from 'vitest';
import { codecOf } from '../../../framework/codec/codec.js';
import {
  F32,
  F64,
  I64,
  I8,
  Time,
  U64,
  U8,
  bool,
  bytes,
  defineArray,
  defineEnum,
  defineStruct,
  string,
} from '../../../index.js';
import { describeType, typeOf } from '../../../tools/console/shapes.js';
import { leavesOf } from '../../../tools/launch/leaves.js';
import { consoleOf, described, throughJson } from '../../support/console.js';

const Mode = defineEnum('Mode', { OFF: 3, ON: 7 });
const Pose = defineStruct('Pose', { at: defineArray('At', F32, 2), mode: Mode, when: Time, id: U64, raw: bytes(2) });
const when = { base: 2, context: 0, seconds: 5, microseconds: 6 };
const pose = { at: [0.5, NaN], mode: 'ON', when, id: 2n ** 64n - 1n, raw: new Uint8Array([10, 255]) };

test('a struct is sampled whole, with each part exact', () => {
  expect(leavesOf(Pose)(pose).join(' ')).toBe('0.5 nan ON 2 0 5 6 18446744073709551615 0aff');
  expect(leavesOf(U8)).toBeUndefined();
});

test('the longest array is sampled whole, and a value beyond the limits lacks its last parts', () => {
  const Row = defineArray('Row', U8, 65_536);
  const row = new Array(65_536).fill(1);
  expect(leavesOf(Row)(row)).toHaveLength(65_536);
  expect(leavesOf(defineArray('Rows', Row, 2))([row, row])).toHaveLength(65_536);
  expect(leavesOf(defineArray('Texts', string(1024), 2000))(new Array(2000).fill('x'.repeat(1024)))).toHaveLength(1024);
});

test('a type that went through JSON accepts and refuses the same values as the original', () => {
  const values = [
    0,
    -1,
    200,
    0.1,
    1e39,
    -1n,
    2n ** 63n,
    true,
    'ON',
    'abcd',
    [1, 2],
    when,
    { ...when, microseconds: 1e6 },
    pose,
  ];
  const outcomes = (type) =>
    values.map((value) => {
      try {
        return codecOf(type).copy(value);
      } catch (error) {
        return error.message;
      }
    });
  for (const type of [U8, I8, U64, I64, F32, F64, bool, string(3), Mode, Time, Pose, defineArray('Two', U8, 2)])
    expect(outcomes(typeOf(throughJson(describeType(type))))).toEqual(outcomes(type));
});

test('the server needs only JSON, and sends the parts of a value only when they are asked for', async () => {
  const description = await described('tprime:ref');
  const { url, sample, sent } = await consoleOf(description);
  const ask = async (path, body) => {
    const headers = { authorization: `Bearer ${url.searchParams.get('token')}` };
    return (
      await fetch(new URL(path, url), { headers, ...(body && { method: 'POST', body: JSON.stringify(body) }) })
    ).json();
  };
  sample({ node: 'main', channels: [['SG1.Setup', { at: 1, text: 'short', leaves: ['SINE', '200', 'True'] }, []]] });
  expect((await ask('/api/update')).values).toEqual([['SG1.Setup', { at: expect.any(Number), text: 'short' }]]);
  expect((await ask('/api/update?whole=SG1.Setup')).values[0][1].leaves).toEqual(['SINE', '200', 'True']);

  await ask('/api/command', { name: 'cmdDisp.CMD_TEST_CMD_1', args: { arg1: '-4', arg2: 0.5, arg3: 9 } });
  expect(sent).toEqual([{ name: 'cmdDisp.CMD_TEST_CMD_1', args: { arg1: -4, arg2: 0.5, arg3: 9 } }]);
  expect((await ask('/api/description')).drawings.plain.dot).toContain('SG1');
});
