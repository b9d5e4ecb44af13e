import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { launch, tprime } from '../../support/cli.js';
import { ONE_NODE, thing } from '../../support/examples.js';
import { ROOT, folderWith } from '../../support/files.js';

const SOURCE = `import { z } from 'zod';
import { GREETING, type Words } from '../lib/words.js';
import { Mood } from '../lib/mood';
${thing('{ start: () => log.Said({ text: `${GREETING satisfies Words} ${Mood.Glad}` }) }', 'config: z.object({}),')}`;

const FILES = {
  'my project/src/thing.ts': SOURCE,
  'my project/src/t.yaml': ONE_NODE,
  'my project/lib/words.ts': `export type Words = string;\nexport const GREETING: Words = 'héllo';`,
  'my project/lib/mood.ts': 'export enum Mood { Glad = 7 }',
};

test.each([
  ['no package.json or tsconfig', {}],
  [
    'a CommonJS package.json and an unrelated tsconfig',
    { 'package.json': '{ "type": "commonjs" }', 'tsconfig.json': '{ "extends": "./gone.json" }' },
  ],
  ['an ES module package.json', { 'package.json': '{ "type": "module" }' }],
  ['another copy of tprime', { 'node_modules/tprime/index.js': 'throw new Error("the wrong copy")' }],
  ['a file saved as UTF-16', { 'my project/src/thing.ts': Buffer.from(`\ufeff${SOURCE}`, 'utf16le') }],
])('TypeScript loads from a folder with %s', async (_, extra) => {
  const running = tprime(['run', 'my project/src/t.yaml', '--json', '--for', '1ms'], {
    cwd: folderWith({ ...FILES, ...extra }),
  });
  expect((await running.nth('a.Said')).args.text).toBe('héllo 7');
  expect(await running.ended).toMatchObject({ status: 0, stderr: '' });
});

test('a package of components in JavaScript is found from the topology file', async () => {
  const cwd = folderWith({
    'app/t.yaml': ONE_NODE.replace('./thing.ts', '"@acme/things"'),
    'app/node_modules/@acme/things/package.json': '{ "type": "module", "exports": { "import": "./main.js" } }',
    'app/node_modules/@acme/things/main.js': thing('{}'),
  });
  expect(await tprime(['check', 'app/t.yaml'], { cwd }).ended).toMatchObject({
    status: 0,
    stdout: 'T is valid: 1 instance, 0 connections, 1 node.\n',
  });
});

test('each module that fails to load is one fault, which says where and why', async () => {
  const modules = {
    'syntax.ts': 'export const a = 1;\nconst b = ;',
    'definition.ts': thing('{}', 'inputs: { run: U32 },'),
    'imports.ts': `import './absent.js';`,
    'empty.ts': 'export {};',
    'thing.ts': thing('{}'),
  };
  const names = [...Object.keys(modules).slice(0, -1), 'thign.ts'].map((name) => `./${name}`);
  const cwd = folderWith({
    ...modules,
    't.yaml': ONE_NODE.replace('./thing.ts', [...names, 'no-such-package'].join(', ')),
  });
  const { status, stderr } = await tprime(['check', 't.yaml'], { cwd }).ended;
  expect([status, stderr.split('\n').filter((line) => /^\S/.test(line))]).toEqual([
    2,
    [
      't.yaml:2:14: error: Cannot load ./syntax.ts: syntax.ts:2:11: Expression expected.',
      expect.stringMatching(
        /Cannot load .\/definition.ts: Test.Thing: inputs.run must be made by input.sync.* \(definition.ts:2\)$/,
      ),
      expect.stringMatching(/Cannot load .\/imports.ts: Cannot find module '.*absent.js' imported from imports.ts$/),
      expect.stringContaining('"./empty.ts" exports no component'),
      expect.stringContaining('There is no file "./thign.ts". Did you mean "thing.ts"?'),
      expect.stringContaining("Cannot find package 'no-such-package'"),
      '6 faults found.',
    ],
  ]);
});

test('faults in a TypeScript topology have a line and a column too', async () => {
  const cwd = folderWith({
    't.ts': `import { defineTopology } from 'tprime';
import { Timer } from 'tprime/components';
export default defineTopology({
  name: 'T',
  instances: { timer: { type: Timer, config: { hz: -1 } } },
  connections: ['timer.tick -> nobody.run'],
});`,
  });
  const { status, stderr } = await tprime(['check', 't.ts'], { cwd }).ended;
  expect([status, stderr.match(/^t\.ts:.*?error: [^:.]*/gm)]).toEqual([
    2,
    ['t.ts:5:52: error: timer', 't.ts:6:32: error: There is no instance "nobody"'],
  ]);
});

test('CommonJS in a .ts file, bad JSON and an alias in a broken tsconfig are explained', async () => {
  const modules = {
    'requires.ts': "const fs = require('node:fs');",
    'folder.ts': 'export const here = __dirname;',
    'exports.ts': 'export = 1;',
    'old.cts': '',
    'json.ts': "import './bad.json';",
    'alias.ts': "import '@lib/a';",
  };
  const cwd = folderWith({
    ...modules,
    'bad.json': '{',
    'tsconfig.json': '{ "extends": "./gone.json" }',
    't.yaml': ONE_NODE.replace('./thing.ts', Object.keys(modules).join(', ')),
  });
  const { stderr } = await tprime(['check', 't.yaml'], { cwd }).ended;
  expect(stderr.match(/Cannot load.*/g)).toEqual([
    expect.stringMatching(/require is not defined, since .ts files are always ES modules.*\(requires.ts:1\)/),
    expect.stringMatching(/always ES modules.*Use import.meta.dirname/),
    expect.stringMatching(/always ES modules.*Use export/),
    expect.stringContaining('only as ES modules'),
    expect.stringContaining('bad.json: '),
    expect.stringMatching(/tsconfig's paths, see tsconfig.json: .*gone.json/),
  ]);
});

test("the loader tells which of the user's files it has read, also one that does not compile", async () => {
  const cwd = folderWith({
    'tsconfig.json': '{ "extends": "./base.json" }',
    'base.json': '{}',
    'a.ts': "import 'p'; import './b.cjs'; import './d.json';",
    'b.cjs': "require('./c.cjs');",
    'c.cjs': '',
    'd.json': '1',
    'broken.ts': 'const = ;',
    'unused.ts': '',
    'node_modules/p/index.js': '',
  });
  const script = `import { importModule, loadedUserFiles } from ${JSON.stringify(join(ROOT, 'dist/tools/launch/loader/modules.js'))};
    for (const name of ['./a.ts', './broken.ts']) await importModule(name, process.cwd() + '/t.yaml').catch(() => {});
    console.log(JSON.stringify(loadedUserFiles()));`;
  const { stdout } = await launch(process.execPath, ['--input-type=module', '-e', script], { cwd }).ended;
  const files = JSON.parse(stdout).map((file) => relative(cwd, file));
  expect(files.filter((file) => !file.startsWith('..')).sort()).toEqual([
    'a.ts',
    'b.cjs',
    'base.json',
    'broken.ts',
    'c.cjs',
    'd.json',
    'tsconfig.json',
  ]);
});

test.each([
  ['a cycle', "import { back } from './cycle.js'; export const forth = () => back;"],
  ['an await at the top', 'await null;'],
  ['a later import', "void import('./cycle.js');"],
  ['JavaScript', "import './plain.mjs';"],
])('a file is evaluated once, though only its second importer has %s and so needs the hooks', async (_, code) => {
  const cwd = folderWith({
    't.yaml': ONE_NODE.replace('./thing.ts', './thing.ts, ./second.ts'),
    'shared.ts': "console.log('evaluated', import.meta.url.split('/').at(-1)); export default 1;",
    'thing.ts': `import './shared.js';\n${thing('{}')}`,
    'second.ts': `import './shared'; export * from './thing.js'; ${code}`,
    'cycle.ts': "import './second.js'; export const back = 1;",
    'plain.mjs': "import './shared.ts';",
  });
  expect(await tprime(['check', 't.yaml'], { cwd }).ended).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^evaluated shared.ts\nT is valid/),
  });
});

test('a missing export is reported with the import as it is written', async () => {
  const cwd = folderWith({ 't.yaml': ONE_NODE, 'thing.ts': "import { U33 } from 'tprime'; console.log(U33);" });
  expect((await tprime(['check', 't.yaml'], { cwd }).ended).stderr).toContain(
    "'tprime' does not provide an export named 'U33'",
  );
});
