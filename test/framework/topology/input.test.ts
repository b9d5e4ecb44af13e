import fc from 'fast-check';
import { TopologyError } from 'tprime';
import { describe, expect, test } from 'vitest';
import { faultsOf, load, wiring } from '../../support/topologies.js';

const sensor = (config) => `name: T
instances:
  s: { type: T.Sensor, config: ${config} }
  r: { type: T.Recorder }
connections:
  - s.reading -> r.readingIn
`;
const configOf = async (files, options) => (await load(files, options)).instance('s').config;

const windows = (text) => text.replaceAll('\n', '\r\n');
const ENCODINGS = {
  'UTF-8 with a BOM and CRLF': (text) => `\ufeff${windows(text)}`,
  'old Mac line ends': (text) => text.replaceAll('\n', '\r'),
  'UTF-16 LE': (text) => Buffer.from(`\ufeff${windows(text)}`, 'utf16le'),
  'UTF-16 BE': (text) => Buffer.from(`\ufeff${windows(text)}`, 'utf16le').swap16(),
  'UTF-16 LE without a BOM': (text) => Buffer.from(text, 'utf16le'),
};

test.each(Object.entries(ENCODINGS))(
  'a file in %s loads like a clean one, with the same positions',
  async (_, encode) => {
    expect((await configOf({ 'main.yaml': encode(sensor('{ label: é°🚀 }')) })).label).toBe('é°🚀');
    const faulty = sensor('{ gian: 1 }');
    expect(await faultsOf({ 'main.yaml': encode(faulty) })).toEqual(await faultsOf(faulty));
  },
);

test('JSON loads, tabs included, and its faults have positions', async () => {
  const json = (type) => JSON.stringify({ name: 'T', instances: { r: { type } } }, null, '\t');
  expect((await load({ 'main.json': json('T.Recorder') })).instance('r')).toBeDefined();
  expect(await faultsOf({ 'main.json': json('T.Recordr') })).toEqual([
    expect.stringMatching(/^main.json:5:12: .*"T.Recorder"/),
  ]);
  expect((await faultsOf({ 'main.json': '{ "name": "T"\n "instances": {} }' }))[0]).toMatch(
    /^main.json:\d:\d+: Syntax error/,
  );
});

test('anchors, aliases and merge keys work', async () => {
  const topology = await load(`name: T
instances:
  a: &sensor { type: T.Sensor, config: &config { gain: 2, label: a } }
  s: { <<: *sensor, config: { label: s, <<: *config } }
  r: { type: T.Recorder }
connections: [a.reading -> r.readingIn, s.reading -> r.readingIn]
`);
  expect(topology.instance('s').config).toMatchObject({ gain: 2, label: 's' });
});

describe('a file that cannot be read gets a message that names the cause', () => {
  const bomb = Array.from({ length: 12 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`);

  test.each([
    [
      'name: T\ninstances:\n\tr:\n\t\ttype: T.Recorder',
      ['3:1: This line is indented with a tab', '4:1: This line is indented with a tab'],
    ],
    [
      'name: T\ninstances:\n  r: { type: T.Recorder }\n  r: { type: T.Relay }',
      ['4:3: Duplicate key "r": it is already on line 3.'],
    ],
    ['name: T\ninstances: { r: { type: T.Recorder }', ['Syntax error']],
    ['name:\u00a0T\ninstances: {}', ['1:6: This is a no-break space']],
    ['```yaml\nname: T\ninstances: {}\n```', ['1:1: This line is a Markdown', '4:1: This line is a Markdown']],
    ['// mine\nname: T\ninstances: {}', ['1:1: A comment starts with #']],
    ['name: !!js/function T\ninstances: {}', ['1:7: Syntax error: Unresolved tag']],
    ['name: T\ninstances: {}\n---\nname: U', ['3:1: A second YAML document starts here']],
    ['name: T\ninstances: &all { r: *all }', ['The alias *all has no complete anchor']],
    [['a0: &a0 x', ...bomb].join('\n'), ['Aliases expand to more than 1000000 values']],
    ['['.repeat(4_000_000), ['Values are nested more than 64 deep']],
    ['- '.repeat(100_000), ['Values are nested more than 64 deep']],
    [Buffer.alloc(8 * 2 ** 20 + 1, ' '), ['over the limit of 8388608']],
    [Buffer.from('name: T\ndescription: 5 \xb0C\n', 'latin1'), ['line 2 is not valid UTF-8']],
    [Buffer.from('PK\x03\x04\0\0'), ['it holds NUL characters']],
  ])('%#', async (content, faults) => {
    expect(await faultsOf({ 'main.yaml': content })).toEqual(faults.map((fault) => expect.stringContaining(fault)));
  });
});

test('a damaged file loads or gives faults, and never anything else', async () => {
  const text = `${sensor('{ filter: { taps: [{ weight: 1 }] } }')}patterns: { event: [r] }\nlinks: [{ between: [a, b], tcp: { port: 1 } }]\ninclude: [{ file: x, config: {} }]`;
  const pieces = [...'{}[]:,-#&*!|>"\'\n\t .?', '', 'null', '${', '${X}', '__proto__', '<<', '1e999', '? ', '- '];
  const edit = fc.tuple(fc.nat(text.length), fc.nat(12), fc.constantFrom(...pieces));
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
    const damaged = edits.reduce((so, [at, cut, piece]) => so.slice(0, at) + piece + so.slice(at + cut), text);
    await load(damaged).catch((error) => expect(error).toBeInstanceOf(TopologyError));
  });
  await fc.assert(property, { numRuns: 600 });
});

describe('the environment', () => {
  test.each([
    ['{ gain: ${GAIN:-3} }', {}, { gain: 3 }],
    ['{ gain: ${GAIN:-3} }', { GAIN: '' }, { gain: 3 }],
    ['{ gain: "${GAIN:-3}" }', { GAIN: '0x10' }, { gain: 16 }],
    ['{ label: ${ID}, gain: ${ID} }', { ID: '007' }, { label: '007', gain: 7 }],
    ['{ label: "unit ${A}-${B:-b, c}" }', { A: 'a' }, { label: 'unit a-b, c' }],
    ['{ label: ${TEXT} }', { TEXT: 'x, gain: 9 } # ${Y}' }, { label: 'x, gain: 9 } # ${Y}', gain: 1 }],
    ['{ label: $${HOME} }', {}, { label: '${HOME}' }],
    ['{ filter: { on: ${ON} } }', { ON: 'true' }, { filter: { on: true } }],
  ])('fills in %s from %j', async (config, env, expected) => {
    expect(await configOf(sensor(config), { env })).toMatchObject(expected);
  });

  test('can name a node or part of a connection, and is left alone in comments', async () => {
    const text = sensor('{} } # ${UNSET')
      .replace('r.readingIn', '${TO:-r}.readingIn')
      .replace('T.Recorder', 'T.Recorder, node: ${NODE}');
    const topology = await load(text, { env: { NODE: 'flight' } });
    expect([wiring(topology), topology.instance('r').node]).toEqual([['s.reading -> r.readingIn'], 'flight']);
  });

  test.each([
    ['{ gain: ${GAIN} }', '3:40: The environment variable GAIN is not set'],
    ['{ gain: ${GAIN-3} }', '${GAIN-3} is not a reference to the environment'],
    ['{ label: "${A" }', 'is not closed'],
    ['{ gain: ${WORD} }', "s.config.gain: expected a number, got 'high'"],
  ])('refuses %s', async (config, fault) => {
    expect(await faultsOf(sensor(config), { env: { WORD: 'high' } })).toEqual([expect.stringContaining(fault)]);
  });
});

describe('--set', () => {
  const text = sensor('{ gain: 2, filter: { on: true, taps: [{ weight: 1 }, { weight: 2 }] } }');

  test('overrides single keys, as the type that the schema wants, and the last one wins', async () => {
    const set = ['s.gain=4', 's.gain=5', 's.label=1.50', 's.filter.taps.1.weight=-9'];
    expect(await configOf(text, { set })).toMatchObject({
      gain: 5,
      label: '1.50',
      filter: { on: true, taps: [{ weight: 1 }, { weight: -9 }] },
    });
  });

  test('takes a list or a map', async () => {
    expect((await configOf(text, { set: ['s.filter.taps=[{ weight: 7 }]'] })).filter.taps).toEqual([{ weight: 7 }]);
  });

  test.each([
    ['s.gian=1', 'Unknown key "gian" in s.config. Did you mean "gain"?'],
    ['s.gain=x', "s.config.gain: expected a number, got 'x'."],
    ['S.gain=1', 'There is no instance "S". Did you mean "s"?'],
    ['s.gain', 'Expected instance.key=value.'],
    ['s.__proto__.polluted=1', 'Unknown key "__proto__"'],
    ['s.filter={', 'The value is not a valid list or map'],
  ])('reports %s against the option', async (setting, fault) => {
    expect(await faultsOf(text, { set: [setting] })).toEqual([expect.stringContaining(`--set ${setting}: ${fault}`)]);
    expect({}.polluted).toBeUndefined();
  });
});
