import { dirname, join, resolve } from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { parse } from 'yaml';
import { z } from 'zod';
import { dataFolder, filePath } from '../../../components/common/settings.js';
import { hostFile, readHostFile } from '../../../components/os/ip/host-list.js';
import { Faults } from '../../../framework/topology/fault.js';
import { Field } from '../../../framework/topology/input/field.js';
import { validate } from '../../../framework/topology/input/validate.js';
import { pack, unpack } from '../../../tools/build/packed-plan.js';
import { topologySchema } from '../../../tools/describe/json-schema.js';
import { millisecondsOf } from '../../../tools/launch/duration.js';
import { createHost } from '../../../tools/launch/loader/host.js';
import { folderWith } from '../../support/files.js';
import { validatorOf } from '../../support/json-schema.js';
import { faultsOf, load, wiring } from '../../support/topologies.js';

afterEach(() => vi.unstubAllEnvs());

const one = (type, ...lines) =>
  `name: T\ninstances:\n  i:\n    type: ${type}\n    config:\n${lines.map((line) => `      ${line}\n`).join('')}`;
const client = (line) => one('Drv.TcpClient', 'port: 1', line);
const manager = (root) => one('Svc.FileManager', `root: ${root}`);
const connected = (connections) =>
  `name: T\ninstances:\n  s: { type: T.Sensor }\n  r: { type: T.Recorder }\nconnections:${connections}\n`;
const messages = ({ warnings }) => warnings.map(({ message }) => message);
const folderOf = ({ files }) => dirname([...files.keys()].at(-1));

/** Checks one value against a schema, without a topology. */
function check(schema, value, options?) {
  const faults = new Faults();
  const { data } = validate(schema, new Field(value, () => ({ file: 'here' })), 'c', faults, {}, options);
  return { data, warnings: messages(faults) };
}

describe('a value', () => {
  const SPELLINGS = [
    ['recvBufferSize', '0x1_000', 4096],
    ['recvBufferSize', '10_000', 10_000],
    ['recvBufferSize', '0b1000_0000', 128],
    ['recvBufferSize', '512\u00a0', 512],
    ['recvBufferSize', '\u201c512\u201d', 512],
    ['connectTimeoutMs', '500ms', 500],
    ['connectTimeoutMs', '1.1s', 1100],
    ['connectTimeoutMs', '2\u202fmin', 120_000],
    ['keepAliveMs', '1h', 3_600_000],
    ['noDelay', 'False\u200b', false],
    ['host', '\u2018rover\u200b.local\u2019', 'rover.local'],
  ];

  test.each(SPELLINGS)('%s: %j is %j, in a file, a variable, --set and a built node', async (key, text, value) => {
    const inFile = await load(client(`${key}: ${text}`));
    const inVariable = await load(client(`${key}: \${V}`), { env: { V: `${text}\r` } });
    const plain = await load(client(''));
    const set = [`i.${key}=${text}`];
    const inOption = await load(client(''), { set });
    const built = [unpack(pack(inFile.nodes[0]), {}), unpack(pack(plain.nodes[0]), { set })];

    const results = [inFile, inVariable, inOption, ...built.map(({ plan }) => plan)];
    const values = results.map(({ instances }) => instances.find(({ name }) => name === 'i').config[key]);
    expect(values).toEqual(Array(5).fill(value));
    expect([inFile, inVariable, inOption].flatMap(messages)).toEqual([]);
  });

  test('in any such spelling passes the JSON Schema, which still refuses nonsense', async () => {
    const accepts = validatorOf(await topologySchema(createHost()));
    const refused = SPELLINGS.filter(([key, text]) => !accepts(parse(client(`${key}: ${text}`))));
    expect(refused).toEqual([]);
    expect(accepts({ timeouts: { startMs: '5s' }, instances: { a: { type: 'A', baseId: '0x1000_0000' } } })).toBe(true);
    expect(['port: 5s', 'connectTimeoutMs: soon'].map((line) => accepts(parse(one('Drv.TcpClient', line))))).toEqual([
      false,
      false,
    ]);
  });

  test("is read in the same way under the topology's own keys", async () => {
    const topology = await load(
      {
        'main.yaml': `name: T
timeouts: { startMs: 1m }
defaults: { all: { queueDepth: 1_024, logLevel: \u201cwarn\u201d } }
include: [{ file: \u201cpart.yaml\u201d, prefix: p, node: n\u200b, count: 0b1 }]
instances:
  a: { type: T.Relay\u00a0, baseId: 0x1000_0000 }
links:
  - { between: [n1, b\u200b], timeoutMs: 10s, tcp: { port: '\${BASE+1}' } }`,
        'part.yaml': 'instances: { r: { type: T.Relay } }',
      },
      { env: { BASE: '50_000\r' } },
    );
    expect(topology.instance('a')).toMatchObject({ baseId: 0x10000000, queueDepth: 1024, logLevel: 'warn' });
    expect(topology.instance('p1.r').node).toBe('n1');
    expect(topology.instance('b_to_n1.hub').config.timeoutMs).toBe(10_000);
    expect(topology.instance('b_to_n1.driver').config.port).toBe(50_001);
    expect(topology.nodes[0].timeouts.startMs).toBe(60_000);
  });

  test('that its schema takes as text stays that text', () => {
    const schema = z.object({ name: z.string(), waitMs: z.union([z.number(), z.string()]), count: z.int() });
    const { data } = check(schema, { name: '1_000', waitMs: '5s', count: '1_000' });
    expect(data).toEqual({ name: '1_000', waitMs: '5s', count: 1000 });
  });

  test('is read inside lists and unions, and exactly when it is large', () => {
    const schema = z.object({
      delaysMs: z.array(z.union([z.int(), z.literal('never')])),
      mask: z.bigint(),
      baud: z.literal([9600, 115_200]),
    });
    const { data } = check(schema, { delaysMs: ['1s', 'never\u00a0'], mask: '0xFFFF_FFFF_FFFF_FFFF', baud: '115_200' });
    expect(data).toEqual({ delaysMs: [1000, 'never'], mask: 2n ** 64n - 1n, baud: 115_200 });
  });

  test('of any whole number of milliseconds is exact when written in seconds', () => {
    const property = fc.property(fc.nat(86_400_000), (ms) => millisecondsOf(`${(ms / 1000).toFixed(3)}s`) === ms);
    fc.assert(property, { seed: 1 });
  });

  test.each([
    ['recvBufferSize: 5s', "expected a number, got '5s'."],
    ['recvBufferSize: 1__0', "expected a number, got '1__0'."],
    ['recvBufferSize: 1,000', 'thousands as 1_000'],
    ['recvBufferSize: 1\u00a0000', "got '1 000'"],
    ['recvBufferSize: $SIZE', 'write ${SIZE}'],
    ['recvBufferSize: \uff15', 'a full-width character (U+FF15)'],
    ['connectTimeoutMs: 5sec', 'one of the units ms, s, m, h and d'],
    ['connectTimeoutMs: 1.5ms', 'expected a whole number, got 1.5'],
    ['connectTimeoutMs: 2d', 'must be at most 86400000, got 172800000'],
    ['host: rover\u20132', 'a typographic dash (U+2013)'],
    ['noDelay: yes', "expected true or false, got 'yes'"],
    ['noDelay\u200b: true', 'Did you mean "noDelay"? The text holds a zero-width space (U+200B).'],
    ['host: \u201ca: b\u201d', 'This line holds a curly quote (U+201C).'],
    ['host: "C:\\data"', 'use single quotes or slashes'],
  ])('%j is refused by its cause', async (line, fault) => {
    expect(await faultsOf(client(line))).toEqual([expect.stringContaining(fault)]);
  });

  test.each([
    ['\u201cmast\u201d', '\u201cmast\u201d', 'a curly quote (U+201C)'],
    ['mast\u00a0', 'mast\u00a0', 'a no-break space (U+00A0)'],
    ['ma\u200bst', 'ma\u200bst', 'a zero-width space (U+200B)'],
    ['${LINE}', 'mast\r', 'a carriage return (U+000D)'],
    ['"mast\\u00a0"', 'mast\u00a0', undefined],
    ['Bob\u2019s mast, 5\u00a0m \u2013 up', 'Bob\u2019s mast, 5\u00a0m \u2013 up', undefined],
    ['\u{1f468}\u200d\u{1f527}', '\u{1f468}\u200d\u{1f527}', undefined],
  ])('of free text, %j, is kept, with a warning if it looks pasted', async (written, label, odd) => {
    const text = `${one('T.Sensor', `label: ${written}`)}  r: { type: T.Recorder }\nconnections: [i.reading -> r.readingIn]`;
    const topology = await load(text, { env: { LINE: 'mast\r' } });
    expect(topology.instance('i').config.label).toBe(label);
    expect(messages(topology)).toEqual(odd ? [`i.config.label holds ${odd}, which is kept as part of the text.`] : []);
  });
});

describe('a path', () => {
  test.each([
    ['~/flight', '/home/ada/flight'],
    ['~\\flight\\logs', '/home/ada/flight/logs'],
    ['$HOME/flight', '/home/ada/flight'],
    ['\u201c~/my flight\u201d', '/home/ada/my flight'],
    ['/srv/flight\u00a0', '/srv/flight'],
    ['\u200b/srv/flight', '/srv/flight'],
    ['/srv/Bob\u2019s ~ files', '/srv/Bob\u2019s ~ files'],
  ])('%j is %s, in a file, a variable and --set', async (written, root) => {
    vi.stubEnv('HOME', '/home/ada');
    const topologies = [
      await load(manager(written)),
      await load(manager('${ROOT}'), { env: { ROOT: written } }),
      await load(manager('x'), { set: [`i.root=${written}`] }),
    ];
    expect(topologies.map((topology) => topology.instance('i').config.root)).toEqual([root, root, root]);
    expect(topologies.flatMap(messages)).toEqual([]);
  });

  test.each([
    ['D:\\flight', 'D:/flight', 'starts with the Windows drive D:'],
    ['\\\\nas\\flight', '/nas/flight', 'names a Windows share'],
    ['COM3', 'COM3', 'names a Windows serial port'],
    ['$DATA/flight', '$DATA/flight', "holds $DATA, but only a file's ${DATA} is replaced"],
    ['a/%TEMP%', 'a/%TEMP%', 'holds %TEMP%'],
    ['~bob/flight', '~bob/flight', "starts at another user's home folder"],
    ['file:///srv', 'file:/srv', 'is a URL'],
    ['"data\\new"', 'data\new', 'holds a control character'],
    ['my\u00a0flight', 'my\u00a0flight', 'holds a no-break space'],
  ])('%j stays valid, with a warning', async (written, taken, warning) => {
    const topology = await load(manager(written));
    expect(resolve(topology.instance('i').config.root)).toBe(resolve(folderOf(topology), taken));
    expect(messages(topology)).toEqual([expect.stringContaining(`i.config.root ${warning}`)]);
  });

  test('under which files are already stored keeps leading to them', async () => {
    const topology = await load({ 'main.yaml': manager('~/flight'), '~/flight/prm.dat': '' });
    expect(topology.instance('i').config.root).toBe(join(folderOf(topology), '~/flight'));
    expect(messages(topology)).toEqual([expect.stringContaining('since that exists')]);
  });

  test('in a built node starts at the home folder of whoever runs it, and may have backslashes', async () => {
    const rootOf = async (written) => {
      vi.stubEnv('HOME', '/home/builder');
      const packed = pack((await load(manager(written))).nodes[0]);
      vi.stubEnv('HOME', '/home/rover');
      return unpack(packed, {}).plan.instances.find(({ name }) => name === 'i').config.root;
    };
    expect(await rootOf('~/flight')).toBe('/home/rover/flight');
    expect(await rootOf('data\\flight')).toBe(resolve('data/flight'));
    expect(check(filePath, '~/psk', { keepHome: true }).data).toBe('~/psk');
  });

  test('of an include or a module can start at the home folder too', async () => {
    const module = `import { defineComponent } from 'tprime';
export const Own = defineComponent({ name: 'T.Own', kind: 'passive' }).implement(() => ({}));`;
    vi.stubEnv('HOME', folderWith({ 'part.yaml': 'instances: { own: { type: T.Own } }', 'own.mjs': module }));
    const topology = await load('name: T\ninclude: [~/part.yaml]\ncomponents: [$HOME/own.mjs]');
    expect(topology.instance('own').component.definition.spec.name).toBe('T.Own');
  });

  test.each([
    [manager('~'), 'For the home folder, write ~/.'],
    ['name: T\ninclude: [D:\\part.yaml]', 'It starts with the Windows drive D:'],
  ])('that cannot be used is refused by its cause: %#', async (text, fault) => {
    expect(await faultsOf(text)).toEqual([expect.stringContaining(fault)]);
  });

  test.each([
    ['', 'tprime-data'],
    ['~/data', '/home/ada/data'],
    ['"$HOME/data"\r', '/home/ada/data'],
    ['/srv/data', '/srv/data'],
  ])('in TPRIME_DATA, %j, is %s', (written, folder) => {
    vi.stubEnv('HOME', '/home/ada');
    vi.stubEnv('TPRIME_DATA', written);
    expect(dataFolder()).toBe(folder);
  });
});

describe('a connection', () => {
  test.each([
    's.reading -> r.readingIn;',
    's.reading[0] -> r.readingIn ,',
    's.reading\u00a0->\u00a0r.reading\u200bIn\u200b',
    '\u201cs.reading -> r.readingIn\u201d',
  ])('can be written %j', async (written) => {
    const topology = await load(connected(`\n  - ${written}`));
    expect([wiring(topology), messages(topology)]).toEqual([['s.reading -> r.readingIn'], []]);
  });

  test.each([
    [' [s.reading[0] -> r.readingIn]', '5:24: Inside a [...] list, YAML takes the bracket of an index'],
    [' [\n  s.reading -> r.readingIn[0],\n ]', '6:27: Inside a [...] list'],
    ['\n  - s.reading \u2013> r.readingIn', 'a typographic dash (U+2013)'],
    ['\n  - s.reading \u2192 r.readingIn', 'an arrow sign (U+2192)'],
    ['\n  - s.reading -> r.readingIn; s.reading -> r.readingIn', 'Give each one its own item'],
    ['\n  - s.reading[0] -> r.readingIn: a: b', 'Syntax error'],
  ])('%j is refused by its cause', async (written, fault) => {
    expect(await faultsOf(connected(written))).toEqual([expect.stringContaining(fault)]);
  });
});

describe('hosts', () => {
  test('can be pasted into a file with quotes, separators and invisible characters', () => {
    const file = join(folderWith({ hosts: '\u200ba:1\u00a0\n"b:2",\n\u201cc:3\u201d; # last\n' }), 'hosts');
    const read = readHostFile(file, (problem) => expect.unreachable(problem));
    expect(read.map(({ host, port }) => `${host} ${port}`)).toEqual(['a 1', 'b 2', 'c 3']);
  });

  test('in a file that lists none bring a warning', () => {
    const folder = folderWith({ empty: '', comments: '# nobody\n\n', full: 'a:1' });
    const warningsOf = (name) => check(z.object({ file: hostFile.optional() }), { file: join(folder, name) }).warnings;
    expect(['empty', 'comments', 'full'].map(warningsOf)).toEqual([
      [`c.file lists no host: ${folder}/empty is empty, or has only comments.`],
      [expect.stringContaining('lists no host')],
      [],
    ]);
  });

  test.each([['peers: [[::1]:5003]'], ['peers:', '  - [::1]:5003']])('in IPv6 need quotes: %#', async (...lines) => {
    const faults = await faultsOf(one('Drv.MultiTcpServer', 'id: 1', 'port: 0', ...lines));
    expect(faults).toEqual([expect.stringContaining('Put the address in quotes.')]);
  });
});
