import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { Com, output } from 'tprime';
import { ComLogger } from 'tprime/components';
import { describe, expect, test } from 'vitest';
import { writeProduct } from '../../../../framework/codec/product-format.js';
import { readComLog } from '../../../../tools/ground/formats/com-log.js';
import { readDataProduct } from '../../../../tools/ground/formats/product-file.js';
import { tprime } from '../../../support/cli.js';
import { deploy, probe } from '../../../support/deploy.js';
import {
  TIME,
  TIME_HEX,
  alias,
  constant,
  dictionaryOf,
  dictionaryText,
  params,
  ref,
} from '../../../support/dictionaries.js';
import { folderWith } from '../../../support/files.js';
import { word } from '../../../support/ground.js';
import { fromHex, hex } from '../../../support/network.js';

const LISTS = {
  commands: [{ name: 'a.GO', opcode: 1 }],
  events: [{ name: 'a.Said', id: 0x101, severity: 'COMMAND', format: '{}', formalParams: params({ text: 8 }) }],
  telemetryChannels: [{ name: 'a.Count', id: 0x102, type: ref('U16') }],
  telemetryPacketSets: [{ name: 'Set', members: [{ name: 'All', id: 7, members: ['a.Count'] }] }],
  containers: [{ name: 'a.Scan', id: 9 }],
  records: [
    { name: 'a.Note', id: 1, type: ref(8) },
    { name: 'a.Samples', id: 2, type: ref('U16'), array: true },
  ],
};
const dictionary = dictionaryOf(LISTS);
const bytesOf = (text) => fromHex(text.replaceAll(' ', ''));

async function itemsIn(read, bytes, using = dictionary) {
  const items = [];
  for await (const item of read(using, join(folderWith({ file: bytes }), 'file'))) items.push(item);
  return items;
}

const brief = (item) =>
  item.kind === 'problem' ? `${item.offset}: ${item.message}` : (item.text ?? item.value ?? item.kind);
const summary = async (...args) => (await itemsIn(...args)).map(brief);

const said = (letter, id = '101') => `0002 00000${id} ${TIME_HEX} 0001 ${hex(Buffer.from(letter))}`;
const counts = (...values) => `0001${values.map((value) => `00000102 ${TIME_HEX} ${word(value, 2)}`).join('')}`;
const stored = (packet) => word(bytesOf(packet).length, 2) + packet;
const logOf = (...packets) => bytesOf(packets.map(stored).join(''));

describe("a ComLogger's file", () => {
  const PACKETS = [said('A'), counts(1, 2), counts(3), `0004 0007 ${TIME_HEX} 0004`, said('B')];

  test.each([true, false])('written with storeLength %s gives its records', async (storeLength) => {
    const folder = folderWith({});
    const source = probe({ outputs: { com: output(Com) } });
    const logger = { type: ComLogger, config: { folder, storeLength } };
    const { deployment } = await deploy({ source, logger }, ['source.com -> logger.comIn']);
    for (const packet of PACKETS) source.out.com({ data: bytesOf(packet), context: 0 });
    await deployment.stop();
    const [file] = readdirSync(folder);
    expect(await summary(readComLog, readFileSync(join(folder, file)))).toEqual(['A', 1, 2, 3, 4, 'B']);
  });

  test.each(['', '0016'])('of F´ 3.5, with the length %j', async (length) => {
    const bytes = bytesOf(`${length}0000${said('A')}${length}0000${said('B')}`);
    const old = dictionaryOf(LISTS, { wire: 'fprime-3.5' });
    expect(await summary(readComLog, bytes, old)).toEqual(['A', 'B']);
  });

  test('is not misread where values look like descriptors', async () => {
    const ones = Array(20).fill(1);
    expect(await summary(readComLog, logOf(counts(...ones), said('A')))).toEqual([...ones, 'A']);
  });

  test('keeps other packets as bytes, and an unknown id costs only itself', async () => {
    expect(await itemsIn(readComLog, logOf('0003 abcd', said('A', '999'), said('B')))).toMatchObject([
      { kind: 'packet', descriptor: 3, bytes: Uint8Array.of(0, 3, 0xab, 0xcd) },
      { kind: 'problem', offset: 6, message: 'The dictionary has no event with the id 0x999.' },
      { kind: 'event', name: 'a.Said', time: TIME, args: { text: 'B' } },
    ]);
  });

  test.each([
    ['a length that is too long', `0020${said('X')}`, 22],
    ['a length that is too short', `0009${said('X')}`, 22],
    ['zeros, for longer than it reads at once', '00'.repeat(500_000), 500_000],
  ])('goes on after %s', async (_, damage, size) => {
    const bytes = bytesOf(stored(said('A')) + damage + stored(said('B')) + stored(said('C')));
    expect(await summary(readComLog, bytes)).toEqual(['A', expect.stringMatching(`^22: ${size} byte`), 'B', 'C']);
  });

  test('without lengths, goes on after an unknown id', async () => {
    const bytes = bytesOf(said('A') + said('X', '999') + said('B'));
    expect(await summary(readComLog, bytes)).toEqual(['A', expect.stringMatching('^20: 20 byte'), 'B']);
  });

  test('cut short or empty, gives what it has', async () => {
    const bytes = logOf(said('A'), said('B')).subarray(0, -1);
    expect(await summary(readComLog, bytes)).toEqual(['A', expect.stringMatching('^22: The last 21 byte')]);
    expect(await summary(readComLog, '')).toEqual([]);
  });

  test('larger than what it reads at once, loses no packet', async () => {
    const values = Array.from({ length: 20_000 }, (_, n) => n);
    expect(await summary(readComLog, logOf(...values.map((value) => counts(value))))).toEqual(values);
  });
});

const HEADER = { id: 9, priority: 3, time: TIME, procTypes: 0, userData: Uint8Array.of(7), state: 2 };
const productOf = (records, using = dictionary) => writeProduct(using.wire, HEADER, bytesOf(records));
const RECORDS = '00000001 0002 6869 00000002 0002 0001 0002 00000002 0000';

describe('a data product', () => {
  test('gives its header and then its records', async () => {
    expect(await itemsIn(readDataProduct, productOf(RECORDS))).toMatchObject([
      { kind: 'product', name: 'a.Scan', priority: 3, time: TIME, state: 'TRANSMITTED', dataBytes: 24 },
      { kind: 'record', name: 'a.Note', value: 'hi' },
      { kind: 'record', name: 'a.Samples', value: [1, 2] },
      { kind: 'record', name: 'a.Samples', value: [] },
    ]);
  });

  test('has the widths that its dictionary gives', async () => {
    const narrow = dictionaryOf({
      ...LISTS,
      typeDefinitions: [alias('FwDpIdType', 'U16'), alias('FwDpPriorityType', 'U8')],
      constants: [constant('Fw.DpCfg.CONTAINER_USER_DATA_SIZE', 1)],
    });
    const withCrc = (text) => text + word(crc32(bytesOf(text)));
    const bytes = bytesOf(withCrc(`0005 0009 03 ${TIME_HEX} 00 07 00 0005`) + withCrc('0001 0001 41'));
    expect(await itemsIn(readDataProduct, bytes, narrow)).toMatchObject([
      { name: 'a.Scan', priority: 3, userData: Uint8Array.of(7) },
      { name: 'a.Note', value: 'A' },
    ]);
  });

  test('gives a long array in parts', async () => {
    const wide = dictionaryOf({ ...LISTS, typeDefinitions: [alias('FwSizeStoreType', 'U64')] });
    const values = Array.from({ length: 150_000 }, (_, n) => n % 65_521);
    const records = `00000002 ${word(values.length, 8)} ${values.map((value) => word(value, 2)).join('')}`;
    const [, ...parts] = await itemsIn(readDataProduct, productOf(records, wide), wide);
    expect(parts.map(({ part }) => part)).toEqual([0, 65_536, 131_072].map((from) => ({ from, of: 150_000 })));
    expect(parts.flatMap(({ value }) => value).join()).toBe(values.join());
  });

  const flipped = (at) => productOf(RECORDS).map((byte, index) => (index === at ? byte ^ 1 : byte));
  const problem = (pattern) => expect.stringMatching(pattern);
  test.each([
    ['a damaged header', flipped(5), [problem('its header has the CRC')]],
    ['damaged records', flipped(67), ['product', problem('its records have the CRC')]],
    ['nothing in it', Buffer.alloc(0), [problem('a header takes 61')]],
    ['its end cut off', productOf(RECORDS).subarray(0, 76), ['product', problem('cut short'), 'hi', problem('^69: ')]],
    ['more after it', Buffer.concat([productOf('00000001 0000'), fromHex('00')]), ['product', problem('^71: '), '']],
    [
      'an unknown record',
      productOf('00000001 0000 00000005 00'),
      ['product', '', problem('no record with the id 0x5')],
    ],
    ['a false count', productOf('00000002 ffff 00'), ['product', problem('a.Samples: 65535 elements cannot fit')]],
  ])('with %s says so', async (_, bytes, expected) => {
    expect(await summary(readDataProduct, bytes)).toEqual(expected);
  });
});

describe('the command line', () => {
  const cwdWith = (files) => ({ cwd: folderWith({ 'd.json': dictionaryText(LISTS), ...files }) });

  test('tprime decode prints every file as JSON lines, and fails if one has a problem', async () => {
    const options = cwdWith({ 'a.com': logOf(said('\x1b'), said('X', '999')), product: productOf(RECORDS) });
    const { records, stderr, status } = await tprime(['decode', 'd.json', 'a.com', 'gone.com', 'product'], options)
      .ended;
    expect(records().slice(0, 3)).toMatchObject([
      { kind: 'event', node: 'Sat', name: 'a.Said', time: 1_700_000_000.123456, text: '\x1b' },
      { kind: 'product', file: 'product', userData: '07'.padEnd(64, '0') },
      { kind: 'record', value: 'hi' },
    ]);
    expect(stderr.split('\n')).toEqual([
      'tprime: a.com, at byte 22: The dictionary has no event with the id 0x999.',
      'tprime: cannot read gone.com: it does not exist',
      '',
    ]);
    expect(status).toBe(1);
  });

  test('tprime seq does not write over its input', async () => {
    const options = cwdWith({ 'go.bin': 'R00:00:00 GO' });
    const { stderr, status } = await tprime(['seq', 'd.json', 'go.bin'], options).ended;
    expect([stderr, status]).toEqual([expect.stringContaining('cannot write go.bin: it is an input'), 2]);
    expect(readFileSync(join(options.cwd, 'go.bin'), 'utf8')).toBe('R00:00:00 GO');
  });
});
