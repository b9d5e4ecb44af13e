import {
  chmodSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  statSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CACHE_LIMITS, Cache, findCacheFolder } from '../../../tools/launch/loader/cache.js';
import { tprime } from '../../support/cli.js';
import { ONE_NODE, thing } from '../../support/examples.js';
import { folderWith } from '../../support/files.js';

function cacheWithEntry() {
  const folder = folderWith({});
  const cache = new Cache(folder);
  cache.write('kéy', 'value');
  return { folder, cache, entry: join(folder, readdirSync(folder)[0]) };
}

test('an entry is found by its whole key, even where two keys share a file', () => {
  const { cache, folder } = cacheWithEntry();
  // These two have the same CRC.
  cache.write('plumless', 'first');
  cache.write('buckeroo', 'second');
  expect(readdirSync(folder)).toHaveLength(2);
  expect(['kéy', 'plumless', 'buckeroo'].map((key) => cache.read(key)?.toString())).toEqual([
    'value',
    undefined,
    'second',
  ]);
});

test.each([
  ['is empty', (entry) => truncateSync(entry, 0)],
  ['is cut short', (entry) => truncateSync(entry, 14)],
  ['has changed', (entry) => writeFileSync(entry, readFileSync(entry, 'latin1').replace('value', 'valve'), 'latin1')],
  ['others can write', (entry) => chmodSync(entry, 0o666)],
])('an entry that %s is not used, and is replaced', (_, spoil) => {
  const { cache, entry } = cacheWithEntry();
  spoil(entry);
  expect(cache.read('kéy')).toBeUndefined();
  cache.write('kéy', 'again');
  expect(cache.read('kéy').toString()).toBe('again');
});

test('the oldest entries go when it is full, and no other file does', () => {
  const folder = folderWith({ 'old.txt': '', '1.tprime': '', '2.tprime': '' });
  truncateSync(join(folder, '1.tprime'), CACHE_LIMITS.bytes + 1);
  for (const name of ['old.txt', '1.tprime']) utimesSync(join(folder, name), 1, 1);
  new Cache(folder).write('', '');
  expect(readdirSync(folder)).toEqual(['0.tprime', '2.tprime', 'old.txt']);
});

test('it is in the home folder, or else a private temporary one, or else nowhere', () => {
  const HOME = folderWith({ file: '' });
  const TMPDIR = folderWith({});
  const temporary = join(TMPDIR, `tprime-cache-${process.geteuid()}`);
  expect(findCacheFolder({ HOME, TMPDIR })).toBe(join(HOME, '.cache/tprime'));
  expect(findCacheFolder({ HOME, TMPDIR, TPRIME_CACHE: 'off' })).toBeUndefined();
  expect(findCacheFolder({ HOME: join(HOME, 'file'), TMPDIR })).toBe(temporary);
  chmodSync(temporary, 0o777);
  expect(findCacheFolder({ TMPDIR })).toBeUndefined();
  mkdirSync(join(HOME, 'elsewhere'));
  symlinkSync(join(HOME, 'elsewhere'), join(HOME, `tprime-cache-${process.geteuid()}`));
  expect(findCacheFolder({ TMPDIR: HOME })).toBeUndefined();
});

test('a warm start compiles nothing, and an edit to a file or to a tsconfig that is extended is seen', async () => {
  const cwd = folderWith({
    't.yaml': ONE_NODE,
    'thing.ts': `import { word } from '@word';\nconsole.log(word);\n${thing('{}')}`,
    'tsconfig.json': '{ "extends": "./base.json" }',
    'base.json': '{ "compilerOptions": { "paths": { "@word": ["./a.ts"] } } }',
    'a.ts': "export const word = 'one';",
    'b.ts': "export const word = 'three';",
  });
  const cache = join(cwd, 'cache');
  const word = async () =>
    (await tprime(['check', 't.yaml'], { cwd, env: { TPRIME_CACHE: cache } }).ended).stdout.split('\n')[0];
  const entries = () => readdirSync(cache).map((name) => [name, statSync(join(cache, name)).mtimeMs]);
  expect(await word()).toBe('one');
  // tprime's own code, the compiler's, the tsconfig, and two files, on some versions of Node with their lists of imports.
  const cold = entries();
  expect([cold.length >= 5, await word(), entries()]).toEqual([true, 'one', cold]);
  writeFileSync(join(cwd, 'a.ts'), "export const word = 'two';");
  expect(await word()).toBe('two');
  writeFileSync(join(cwd, 'base.json'), '{ "compilerOptions": { "paths": { "@word": ["./b.ts"] } } }');
  expect(await word()).toBe('three');
});

test("a component can use zod's messages in another language, which tprime's own bundle leaves out", async () => {
  const say = 'console.log(z.string().safeParse(1, { error: z.locales.fr().localeError }).error.issues[0].message);';
  const cwd = folderWith({ 't.yaml': ONE_NODE, 'thing.ts': `import { z } from 'zod';\n${say}\n${thing('{}')}` });
  const { stdout } = await tprime(['check', 't.yaml'], { cwd }).ended;
  expect(stdout).toMatch(/^Entrée invalide/);
});
