import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { WIRE_PROFILES } from '../../../config/wire-profiles.js';
import { encodeCommand } from '../../../framework/dictionary/commands.js';
import { DictionaryError } from '../../../framework/dictionary/error.js';
import { loadDictionary, parseDictionary } from '../../../framework/dictionary/load.js';
import { parseJson, plainJson } from '../../../framework/dictionary/reading/json.js';
import { signatureOf } from '../../../framework/types/type.js';
import {
  TIME_HEX,
  alias,
  array,
  constant,
  decoded,
  dictionaryOf,
  dictionaryText,
  enumeration,
  params,
  ref,
  struct,
} from '../../support/dictionaries.js';
import { folderWith } from '../../support/files.js';
import { hex } from '../../support/network.js';

const parse = (text) => parseDictionary({ file: 'd.json', text });
const types = (...typeDefinitions) => ({ typeDefinitions });
const command = (name, opcode, fields = {}) => ({ name, opcode, formalParams: params(fields) });
const channel = (name, id, type, rest) => ({ name, id, type: ref(type), ...rest });
const event = (rest) => ({ events: [{ name: 'a.E', id: 1, severity: 'FATAL', ...rest }] });
const chain = (count, define) => Array.from({ length: count }, (_, n) => define(`T${n}`, n ? `T${n - 1}` : 'U8'));

describe('what it reads', () => {
  test('aliases, member arrays and members by index, whatever the order of the definitions', () => {
    const members = { b: { type: ref('Id'), index: 1, size: 2 }, a: { type: ref('Mode'), index: 0 } };
    const dictionary = dictionaryOf(
      types(
        { kind: 'struct', qualifiedName: 'S', members },
        { kind: 'alias', qualifiedName: 'Id', type: ref('Word') },
        enumeration('Mode', 'Word', { ON: 1 }),
        alias('Word', 'U16'),
      ),
    );
    expect(signatureOf(dictionary.types.get('S'))).toBe('{ a: Mode<U16>{ON=1}, b: U16[2] }');
  });

  test('64-bit numbers keep every digit', () => {
    const top = 2n ** 64n - 1n;
    const dictionary = dictionaryOf({
      ...types(enumeration('Big', 'U64', { BELOW: top - 1n, TOP: top })),
      constants: [constant('LOW', 1n - 2n ** 63n)],
      commands: [command('a.SET', 1, { big: 'Big' })],
      telemetryChannels: [channel('a.C', 1, 'U64', { limits: { high: { red: top, yellow: 0.5 } } })],
    });
    expect(hex(encodeCommand(dictionary, dictionary.commands.get('SET'), { big: 'BELOW' }))).toBe(
      '000000000001fffffffffffffffe',
    );
    expect(dictionary.constants.get('LOW')).toBe(1n - 2n ** 63n);
    expect(dictionary.channels.get('C').limits).toEqual({ high: { red: top, yellow: 0.5 } });
  });

  test('limits under either key, numbers in quotes, and a byte order mark', () => {
    const telemetryChannels = [channel('a.C', '7', 'I32', { limit: { low: { red: '-3', orange: null } } })];
    const { channels } = parse(`\ufeff${dictionaryText({ telemetryChannels })}`);
    expect(channels.byId(7).limits).toEqual({ low: { red: -3 } });
  });

  test('a file in UTF-16, as PowerShell writes it, but not one in a code page', () => {
    const text = dictionaryText({ commands: [{ name: 'a.GO', opcode: 1, annotation: '25°C' }] });
    const folder = folderWith({ wide: Buffer.from(`\ufeff${text}`, 'utf16le'), old: Buffer.from(text, 'latin1') });
    expect(loadDictionary(join(folder, 'wide')).commands.get('GO').description).toBe('25°C');
    expect(() => loadDictionary(join(folder, 'old'))).toThrow('line 10 is not valid UTF-8');
  });

  test('a format that does not fit is a warning, and the values are still shown', () => {
    const dictionary = dictionaryOf(event({ format: '{.2f}', formalParams: params({ count: 'U8' }) }));
    expect(dictionary.warnings).toEqual([
      expect.stringMatching(/^d\.json:\d+:\d+: events\[a\.E\]\.format: .*needs F32/),
    ]);
    expect(decoded(dictionary, `0002 00000001 ${TIME_HEX} 07`)[0].text).toBe('count: 7');
  });

  test('names that every object inherits are ordinary names', () => {
    const dictionary = dictionaryOf({
      ...types(enumeration('toString', 'U8', { valueOf: 1 })),
      commands: [command('constructor.prototype', 1, { constructor: 'toString', kind: 'U8' })],
    });
    const entry = dictionary.commands.get('prototype');
    expect(hex(encodeCommand(dictionary, entry, { constructor: 'valueOf', kind: 2 }))).toBe('0000000000010102');
    expect(() => encodeCommand(dictionary, entry, { kind: 2 })).toThrow('constructor is missing');
    expect(dictionary.commands.find('hasOwnProperty')).toBeUndefined();
  });

  test('its JSON reader agrees with JSON.parse', () => {
    const agrees = (text) => {
      const expected = JSON.parse(text, (_, value) => (Number.isInteger(value) ? BigInt(value) : value));
      const whole = (value) => (typeof value === 'bigint' ? Number(value) : value);
      const print = (value) => JSON.stringify(value, (_, item) => whole(item));
      expect(print(plainJson(parseJson({ file: 'f', text })))).toBe(print(expected));
    };
    fc.assert(fc.property(fc.json({ stringUnit: 'binary' }), agrees), { seed: 1, numRuns: 300 });
  });
});

describe('the wire', () => {
  const version = (frameworkVersion, ...definitions) => ({ metadata: { frameworkVersion }, ...types(...definitions) });

  test.each([
    ['v3.5.1', [], 'fprime-3.5'],
    ['v4.0.0', [], 'fprime-4.0'],
    ['4.1.0', [], 'fprime-4.1'],
    ['v4.4.0', [], 'fprime-4.4'],
    ['v4.0.1a1-66-gfa63', [enumeration('Fw.Enabled', 'U8', { ON: 1 })], 'fprime-4.1'],
    ['4b6d29d', [enumeration('Fw.Enabled', 'I32', { ON: 1 })], 'fprime-3.5'],
    ['4b6d29d', [alias('FwPacketDescriptorType', 'U32')], 'fprime-4.0'],
    ['4b6d29d', [enumeration('ComCfg.Apid', 'U16', { COMMAND: 0 })], 'fprime-4.1'],
  ])('version %s with %j is %s', (text, definitions, profile) => {
    expect(dictionaryOf(version(text, ...definitions))).toMatchObject({ wire: WIRE_PROFILES[profile], warnings: [] });
  });

  test('a guess is a warning, which the option settles', () => {
    expect(dictionaryOf(version('0')).warnings).toEqual([expect.stringContaining('fprime-3.5 is assumed')]);
    expect(dictionaryOf(version('0'), { wire: 'fprime-4.1' })).toMatchObject({
      wire: WIRE_PROFILES['fprime-4.1'],
      warnings: [],
    });
  });

  test('every width and constant that it states is followed, both ways', () => {
    const fields = { text: 4, on: 'bool' };
    const dictionary = dictionaryOf({
      ...types(
        alias('FwPacketDescriptorType', 'U8'),
        alias('FwOpcodeType', 'U64'),
        alias('FwEventIdType', 'U16'),
        alias('FwSizeStoreType', 'U32'),
        enumeration('TimeBase', 'U8', { NONE: 0 }),
        alias('FwTimeContextStoreType', 'U16'),
      ),
      constants: [constant('FW_SERIALIZE_TRUE_VALUE', 1), constant('ComCfg.SpacecraftId', 9)],
      commands: [command('a.SAY', 2 ** 40, fields)],
      ...event({ formalParams: params(fields) }),
    });
    expect(dictionary.spacecraftId).toBe(9);
    expect(hex(encodeCommand(dictionary, dictionary.commands.get('SAY'), { text: 'A', on: true }))).toBe(
      '00 0000010000000000 00000001 41 01'.replaceAll(' ', ''),
    );
    expect(decoded(dictionary, '02 0001 03 0004 00000005 00000006 00000001 41 01')).toMatchObject([
      { time: { base: 3, context: 4, seconds: 5, microseconds: 6 }, args: { text: 'A', on: true } },
    ]);
  });
});

describe('what it refuses', () => {
  const packets = (members) => ({ telemetryPacketSets: [{ name: 'S', members: [{ name: 'P', id: 1, members }] }] });

  test.each([
    [{ commands: {} }, 'commands: Expected a list, not an object'],
    [{ commands: [null] }, 'commands[0]: Expected an object, not null'],
    [{ commands: [{ name: 'a.B' }] }, 'commands[a.B].opcode: It is missing'],
    [{ commands: [command('a.B', 2 ** 32)] }, 'commands[a.B].opcode: Expected a whole number from 0 to 4294967295'],
    [{ commands: [command('a.B', 1), command('a.C', 1)] }, 'commands[a.C]: Its opcode, 1, is also that of a.B'],
    [{ commands: [command('a.B', 1), command('a.B', 2)] }, 'commands[a.B]: Another entry has the same name'],
    [{ commands: [command('a.B', 1, { x: 'Nope' })] }, 'formalParams[x].type: The type Nope is not in typeDefinitions'],
    [{ commands: [command('a.\x1b[2J', 1)] }, "commands[0].name: 'a.\\x1B[2J' is not a name"],
    [{ commands: [command('a'.repeat(300), 1)] }, 'longer than 256 characters'],
    [{ commands: [command('__proto__.B', 1)] }, "'__proto__.B' is not a name"],
    [{ commands: [command('a.B', 1, { ['__proto__']: 'U8' })] }, "formalParams[0].name: '__proto__' is not a name"],
    [types(struct('S', { ['__proto__']: 'U8' })), "members['__proto__']: '__proto__' is not a name"],
    [event({ severity: 'LOUD' }), 'events[a.E].severity: Expected one of FATAL, WARNING_HI'],
    [event({ formalParams: [...params({ x: 'U8' }), ...params({ x: 'U8' })] }), 'Another argument has the same name'],
    [types(enumeration('E', 'U8', { A: 256 })), 'enumeratedConstants[A].value: Expected a whole number from 0 to 255'],
    [types(enumeration('E', 'U8', { A: 1, B: 1 })), 'Another constant has the value 1'],
    [types(enumeration('E', 'F32', { A: 1 })), 'representationType: F32 is not an integer type'],
    [types(array('A', 'U8', 0)), 'typeDefinitions[A].size: Expected a whole number from 1'],
    [types(alias('A', 'U8'), alias('A', 'U8')), 'Another type has the same name'],
    [types(alias('A', 'A')), 'The type A contains itself: A -> A'],
    [types(struct('A', { b: 'B' }), array('B', 'A', 1)), 'The type A contains itself: A -> B -> A'],
    [types(...chain(40, (name, inner) => array(name, inner, 1))), 'typeDefinitions[T32].size: Types are nested more'],
    [types(...chain(5000, alias).reverse()), 'Types are nested more than 32 deep'],
    [types(...chain(30, (name, inner) => struct(name, { a: inner, b: inner }))), 'typeDefinitions[T12]: It has 16383'],
    [types(...chain(3, (name, inner) => array(name, inner, 1000))), 'typeDefinitions[T2].size: One value of it would'],
    [types(alias('FwSizeStoreType', 'F32')), 'typeDefinitions[FwSizeStoreType]: It is F32, and tprime can follow only'],
    [{ constants: [constant('FW_SERIALIZE_TRUE_VALUE', 0)] }, 'are both 0'],
    [packets(['a.Gone']), 'telemetryPacketSets[S].members[P].members[0]: The channel a.Gone is not in'],
  ])('case %#: $1', (lists, message) => {
    expect(() => dictionaryOf(lists)).toThrow(message);
  });

  test.each([
    ['', 'd.json:1:1: It is not JSON: expected a value, but found the end of the file.'],
    ['{\n "commands": [1,]\n}', "d.json:2:17: It is not JSON: expected a value, but found ']'."],
    ['{"commands": [], "commands": []}', "d.json:1:18: The key 'commands' is written twice."],
    ['{"commands": "[]', 'd.json:1:14: It is not JSON: this string is not closed'],
    ['{"commands": [\n\n  {"name": 7}]}', 'd.json:3:3: commands[0].name: Expected a name, not 7.'],
    ['['.repeat(100), 'd.json:1:66: It is nested more than 64 deep.'],
    ['[]', 'Expected an object, not a list.'],
    ['{"name": "x"}', 'It is not an F´ dictionary'],
    ['<dictionary/>', 'It is XML.'],
  ])('the text %j', (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });

  test('a file that is missing or too large', () => {
    const folder = folderWith({ 'huge.json': '' });
    truncateSync(join(folder, 'huge.json'), 2 ** 31);
    expect(() => loadDictionary(join(folder, 'huge.json'))).toThrow(
      'huge.json: It is larger than the limit of 32 MiB.',
    );
    expect(() => loadDictionary(join(folder, 'none.json'))).toThrow(/none\.json: The dictionary cannot be read/);
  });

  test('whatever value is put in any place, it loads or throws a DictionaryError', () => {
    const good = dictionaryText({
      ...types(
        enumeration('E', 'U8', { A: 1 }),
        array('A', 'E', 2),
        struct('S', { a: 'A' }),
        alias('FwChanIdType', 'U16'),
      ),
      constants: [constant('ComCfg.SpacecraftId', 1)],
      commands: [command('a.B', 1, { s: 'S' })],
      ...event({ format: '{}', formalParams: params({ text: 8 }), annotation: 'x' }),
      telemetryChannels: [channel('a.C', 1, 'S', { limits: { low: { red: 1 } } })],
      records: [{ ...channel('a.R', 1, 'U8'), array: true }],
      ...packets(['a.C']),
    });
    const pathsIn = (value) =>
      Object.entries(typeof value === 'object' ? value : {}).flatMap(([key, item]) => [
        [key],
        ...pathsIn(item).map((path) => [key, ...path]),
      ]);
    const outcomes = new Set();
    for (const path of pathsIn(JSON.parse(good))) {
      for (const odd of [undefined, null, -1, 1e300, '', 'S', true, [], [[]], {}]) {
        const content = JSON.parse(good);
        path.slice(0, -1).reduce((inner, key) => inner[key], content)[path.at(-1)] = odd;
        try {
          parse(JSON.stringify(content));
          outcomes.add('loaded');
        } catch (error) {
          outcomes.add(error instanceof DictionaryError ? 'refused' : error);
        }
      }
    }
    expect(outcomes).toEqual(new Set(['loaded', 'refused']));
  });
});

describe('names', () => {
  const { commands } = dictionaryOf({
    commands: [command('Core.a.RESET', 1), command('Core.b.RESET', 2), command('b.RESET', 3), command('b.START', 4)],
  });

  test('a full name wins, and a short one works where it fits one', () => {
    expect(['b.RESET', 'a.RESET', 'START'].map((name) => commands.get(name).id)).toEqual([3, 1, 4]);
  });

  test.each([
    ['RESET', "'RESET' fits 3 commands: Core.a.RESET, Core.b.RESET, b.RESET."],
    ['b.STRAT', 'The dictionary has no command \'b.STRAT\'. Did you mean "b.START"?'],
    ['elsewhere.START', 'Did you mean "b.START"?'],
    ['ore.a.RESET', 'Did you mean "Core.a.RESET"?'],
  ])('%s is refused', (name, message) => {
    expect(() => commands.get(name)).toThrow(message);
  });
});

describe('merging', () => {
  const merged = (a, b, options) =>
    parseDictionary(
      [
        { file: 'a.json', text: dictionaryText(a) },
        { file: 'b.json', text: dictionaryText(b) },
      ],
      options,
    );

  test('what both define alike is kept once', () => {
    const shared = { ...types(struct('S', { x: 'U8' })), telemetryChannels: [channel('a.C', 1, 'S')] };
    const dictionary = merged(
      { ...shared, commands: [command('a.GO', 1)] },
      { ...shared, commands: [command('b.GO', 2)] },
    );
    expect([dictionary.channels.all.length, dictionary.commands.all.map(({ name }) => name)]).toEqual([
      1,
      ['a.GO', 'b.GO'],
    ]);
  });

  test('every clash is named, with its files', () => {
    const a = { ...types(struct('S', { x: 'U8' })), commands: [command('a.GO', 1), command('a.SET', 2, { x: 'U8' })] };
    const b = {
      ...types(struct('S', { x: 'I8' }), alias('FwSizeStoreType', 'U32')),
      commands: [command('b.GO', 1), command('a.SET', 2, { x: 'U16' })],
    };
    expect(() => merged(a, b)).toThrow(
      [
        'The dictionaries cannot be merged.',
        'The wire setting sizeBytes differs between a.json and b.json.',
        'The type S differs between a.json and b.json.',
        'The command a.SET differs between a.json and b.json.',
        'The commands a.GO of a.json and b.GO of b.json both have the number 1.',
      ].join('\n'),
    );
  });

  test('a file that does not tell its version takes that of the other', () => {
    expect(merged({ metadata: {} }, {})).toMatchObject({ wire: { name: 'fprime-4.1' }, warnings: [] });
    expect(() => merged({ metadata: {} }, types(alias('FwOpcodeType', 'U8')))).toThrow('width of opcode differs');
  });
});

test('of several packet sets, none is used until one is chosen', () => {
  const set = (name) => ({ name, members: [{ name: `In${name}`, id: 1, members: [] }] });
  const lists = { telemetryPacketSets: [set('Day'), set('Night')] };
  expect(dictionaryOf(lists)).toMatchObject({
    packets: { all: [] },
    warnings: [expect.stringContaining('Day, Night')],
  });
  expect(dictionaryOf(lists, { packetSet: 'Night' }).packets.byId(1).name).toBe('InNight');
  expect(() => dictionaryOf(lists, { packetSet: 'Noon' })).toThrow("no packet set 'Noon'. It has Day, Night.");
});
