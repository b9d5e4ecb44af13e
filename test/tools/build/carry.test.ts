import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { Cargo } from '../../../tools/build/carry/cargo.js';
import { moduleSource } from '../../../tools/build/module-source.js';
import { launch, tprime } from '../../support/cli.js';
import { ROOT, folderWith } from '../../support/files.js';
import { ORDINARY_OUTPUT, ORDINARY_PROJECT } from '../../support/ordinary-project.js';

const probes = ({ stdout, stderr }) => [stderr, ...(stdout.match(/^probe .*/gm) ?? [])];

test(
  'an ordinary project does the same in an executable as under run, once its sources have gone',
  { timeout: 180_000 },
  async () => {
    const cwd = folderWith(ORDINARY_PROJECT);
    symlinkSync(ROOT, join(cwd, 'node_modules/tprime'));
    expect(probes(await tprime(['run', 't.yaml', '--for', '0s'], { cwd }).ended)).toEqual(['', ...ORDINARY_OUTPUT]);
    expect(await tprime(['build', 't.yaml', '--out', 'out'], { cwd }).ended).toMatchObject({ status: 0, stderr: '' });

    const moved = join(folderWith({}), 'some place');
    renameSync(join(cwd, 'out'), moved);
    rmSync(cwd, { recursive: true });
    expect(probes(await launch(join(moved, 'main'), ['--for', '0s']).ended)).toEqual(['', ...ORDINARY_OUTPUT]);
    expect(readdirSync(join(moved, 'main.files/project/src/data'))).toEqual(['a b.txt', 'joined.txt']);
  },
);

test("a built node's stacks are in the user's lines, and it falls back on a file beside it", async () => {
  const cwd = folderWith({
    't.yaml': 'name: T\ncomponents: [./c.ts]\ninstances: { c: { type: C } }',
    'note.txt': 'carried',
    'my lib/parse.ts': "type Text = string;\n\nexport function parse(text: Text) {\n  return text.split(',');\n}",
    'c.ts': `import { readFileSync } from 'node:fs';
      import { defineComponent } from 'tprime';
      import { parse } from './my lib/parse.js';
      export const C = defineComponent({ name: 'C', kind: 'passive' }).implement(() => ({
        async start() {
          console.log(readFileSync(new URL('note.txt', import.meta.url), 'utf8'));
          try { parse(undefined as never); } catch (error) { console.log(error.stack); }
          await import('not-installed').catch(() => parse(undefined as never));
        },
      }));`,
  });
  expect((await tprime(['build', 't.yaml', '--out', 'out'], { cwd }).ended).stderr).toContain(
    'c.ts: warning: not-installed is not installed',
  );
  rmSync(join(cwd, 'out/main.files'), { recursive: true });
  writeFileSync(join(cwd, 'out/note.txt'), 'beside');
  for (const type of ['module', 'commonjs']) {
    writeFileSync(join(cwd, 'out/package.json'), JSON.stringify({ type }));
    const { stdout, stderr } = await launch(join(cwd, 'out/main'), []).ended;
    expect(stdout).toMatch(/^beside\nTypeError.*\n.* \(\.\/my lib\/parse\.ts:4:15\)\n.* \(\.\/c\.ts:7:17\)\n/);
    expect(stderr).toContain('parse.ts:4');
  }
});

function needsOf(code, file = 'src/m.js') {
  const folder = folderWith({
    [file]: code,
    'src/a.bin': '',
    'src/page.js': 'document.title = 1;',
    'src/work.ts': '',
    'src/tables/x.bin': '',
    'node_modules/p/package.json': '{}',
    'node_modules/p/p.bin': '',
  });
  const { items, warnings } = moduleSource(join(folder, file), join(folder, 'out')).needs;
  return {
    items: [...new Set(items.map(({ kind, path }) => `${kind} ${relative(folder, path)}`))],
    warnings: warnings.map(({ line, message }) => `${line}: ${message}`),
  };
}

const THREADS = "import { Worker } from 'node:worker_threads';";

test.each([
  ['use(`${import.meta.dirname}/a.bin`)', 'data src/a.bin'],
  ["use(path.resolve(__dirname, '..', 'src', 'a.bin'))", 'data src/a.bin'],
  ["const name = 'a'; use(new URL(name + '.bin', import.meta.url).pathname)", 'data src/a.bin'],
  ["import { join as j } from 'node:path'; use(j(import.meta.dirname, 'tables', name))", 'data src/tables'],
  ["const tables = new URL('tables/', import.meta.url); use(new URL(name, tables))", 'data src/tables'],
  ["use(import.meta.resolve('p/p.bin'))", 'data node_modules/p/p.bin'],
  ["use(require.resolve('./a.bin'))", 'data src/a.bin'],
  ["serve(new URL('page.js', import.meta.url))", 'data src/page.js'],
  ["new Pool({ filename: new URL('work.js', import.meta.url).href })", 'program src/work.ts'],
  [`${THREADS} new Worker(new URL(import.meta.url))`, 'program src/m.js'],
])('%s is carried as %s', (code, item) => {
  expect(needsOf(code)).toEqual({ items: [item], warnings: [] });
});

test.each([
  ['use(new URL(name, import.meta.url))', 'cannot tell which files'],
  ['export const here = import.meta.dirname;', 'cannot tell which files'],
  ['const { dirname } = import.meta;', 'cannot tell which files'],
  ["use(join(import.meta.dirname, '..'))", 'cannot tell which files'],
  ["use(new URL('absent.bin', import.meta.url))", 'absent.bin to carry'],
  ['await import(name)', 'is computed'],
  ['createRequire(import.meta.url)(name)', 'is computed'],
  [`${THREADS} new Worker(config.file)`, 'which file this starts'],
])('%s is warned of at its line', (code, words) => {
  expect(needsOf(`interface A {\n}\n${code}`, 'src/m.ts')).toEqual({
    items: [],
    warnings: [expect.stringMatching(`^3: .*${words}`)],
  });
});

test.each([
  'function f(__dirname) { return __dirname; }',
  "use('__dirname', a.__filename) // import.meta.url",
  `${THREADS} new Worker(code, { eval: true })`,
  'const a = b, b = a; use(a, import.meta.main)',
])('%s needs nothing', (code) => {
  for (const file of ['src/m.js', 'node_modules/p/m.js'])
    expect(needsOf(code, file)).toEqual({ items: [], warnings: [] });
});

test("a package's computed import is warned of", () => {
  expect(needsOf('import(name)', 'node_modules/p/m.js').warnings).toEqual([expect.stringContaining('The package p')]);
});

test("a build replaces or removes its own folder of carried files, and nobody else's", () => {
  const executable = join(folderWith({}), 'main');
  const cargoOf = (...names) => {
    const cargo = new Cargo(executable);
    for (const name of names) cargo.add(join(cargo.folder, name), '');
    return cargo;
  };
  cargoOf('old').write();
  const [written] = cargoOf('new').write();
  expect([existsSync(written), existsSync(`${executable}.files/old`)]).toEqual([true, false]);
  cargoOf().write();
  mkdirSync(`${executable}.files`);
  cargoOf().write();
  expect(() => cargoOf('new').requireReplaceable()).toThrow('is not from a build');
});
