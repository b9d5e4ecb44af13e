import { cpSync, existsSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { TPRIME, launch } from '../support/cli.js';
import { ROOT, folderWith } from '../support/files.js';
import { freePort } from '../support/network.js';
import { install, typecheck } from '../support/typecheck.js';

const filesUnder = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const capturesIn = (file, pattern) => [...read(file).matchAll(pattern)].map(([, capture]) => capture);

const PROGRAMS = { node: [], tprime: [TPRIME], vitest: [join(ROOT, 'node_modules/vitest/vitest.mjs')] };
const PAGES = ['README.md', ...filesUnder('docs', '.md')];
const FENCED = /^```(\w*)\n(.*?)^```$/gms;
/** Blocks that are only shown. */
const NOT_FOLLOWED = ['text', 'sh'];
const blocksOf = (text) => [...text.matchAll(FENCED)].filter(([, language]) => !NOT_FOLLOWED.includes(language));
const withoutTimes = (text) => text.replace(/^\d\d:\d\d:\d\d\.\d{3}/gm, '');

/** Paths in a user's project that start with the name of one of the repository's folders. */
const USER_PATHS = ['components/NAME.ts'];
/** The repository's own folders, without those that an install or a build makes. */
const FOLDERS = [
  '.ci',
  'bin',
  'components',
  'config',
  'deployments',
  'docs',
  'framework',
  'test',
  'tools',
  'topologies',
];
const isInRepository = (path) => FOLDERS.some((folder) => path.startsWith(`${folder}/`)) && !USER_PATHS.includes(path);

/**
 * Vitest imports an installed package as it is, but spends seconds on transforming a linked checkout. So the pages
 * use a copy under node_modules, where it finds its dependencies. One page keeps to the link, which has to work too.
 */
let installed;
const LINKED_PAGE = 'docs/hardware.md';
beforeAll(() => {
  installed = mkdtempSync(join(ROOT, 'node_modules/.tprime-'));
  for (const name of ['package.json', 'dist', 'deployments', 'topologies'])
    cpSync(join(ROOT, name), join(installed, name), { recursive: true });
});
afterAll(() => rmSync(installed, { recursive: true }));

/** Follows a page as a reader would: saves each listing, and runs each command expecting the lines shown. */
test.each(PAGES.filter((page) => blocksOf(read(page)).length > 0))('the code in %s runs and compiles', async (page) => {
  const port = String(await freePort());
  const blocks = blocksOf(read(page).replaceAll('50100', port));
  const options = { cwd: folderWith({}), env: { DEMO_PORT: port } };
  let isInstalled = false;
  function installOnce() {
    if (!isInstalled) install(options.cwd, page === LINKED_PAGE ? ROOT : installed);
    isInstalled = true;
  }
  async function expectToCompile() {
    installOnce();
    expect(await typecheck(options.cwd)).toEqual([]);
  }
  if (blocks.some(([, language, code]) => language === 'js' || code.includes('$ vitest'))) installOnce();

  for (const [, language, code] of blocks) {
    if (language !== 'console') {
      const name = /^(?:\/\/|#) (\S+\.\w+)\n/.exec(code)?.[1];
      expect(name, 'a listing starts with the name of its file').toBeDefined();
      expect(/\.[cm]?ts$/.test(name), `${name} is marked as ts exactly if it is TypeScript`).toBe(language === 'ts');
      // A listing that a later one replaces has to compile too.
      if (language === 'ts' && existsSync(join(options.cwd, name))) await expectToCompile();
      writeFileSync(join(options.cwd, name), code);
      continue;
    }
    for (const session of code.split(/^\$ /m).slice(1)) {
      const [command, ...shown] = session.trimEnd().split('\n');
      const [program, ...args] = command.split(' ');
      const { stdout, stderr, status } = await launch(process.execPath, [...PROGRAMS[program], ...args], options).ended;
      expect(withoutTimes(stdout + stderr).split('\n')).toEqual(expect.arrayContaining(shown.map(withoutTimes)));
      expect(status).toBe(session.includes(' error: ') ? 2 : 0);
    }
  }

  if (blocks.some(([, language]) => language === 'ts')) await expectToCompile();
});

test('no page has code where the compiler would not see it', () => {
  const looksLikeCode = /^\s*(import .* from |export (const|default|function|class) |(const|let) \S+ = )|\) => /m;
  const hidden = PAGES.filter((page) => {
    // A step in a list may have its shell commands indented.
    const text = read(page).replace(/^ +(```sh\n.*?)^ +```$/gms, '$1```');
    const shown = [...text.matchAll(FENCED)].filter(([, language]) => NOT_FOLLOWED.includes(language));
    const hasOtherFence = /^[ >]*(```|~~~)/m.test(text.replace(FENCED, ''));
    return hasOtherFence || shown.some(([, , code]) => looksLikeCode.test(code));
  });
  expect(hidden).toEqual([]);
});

test('every link in the docs leads to a file, and to a heading that it has', () => {
  const anchorsOf = (file) =>
    [...read(file).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [
      ...read(page)
        .replace(/`.*?`/g, '')
        .matchAll(/\]\(([^)#:]*)(?:#([^)]*))?\)/g),
    ].flatMap(([link, path, anchor]) => {
      const target = path === '' ? page : join(dirname(page), path);
      return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});

test('every path of the repository that a page names exists', () => {
  const missing = PAGES.flatMap((page) =>
    capturesIn(page, /`([^`\s]+)`/g)
      .filter((path) => isInRepository(path) && !existsSync(join(ROOT, path)))
      .map((path) => `${page}: ${path}`),
  );
  expect(missing).toEqual([]);
});

describe('requirements', () => {
  const PAGE = 'docs/requirements.md';
  const statedIn = (page) => capturesIn(page, /^\| *([A-Z]{3,4}-\d+) *\|/gm);
  const stated = statedIn(PAGE);

  test('each has a test that carries its id, and the reverse', () => {
    const tests = [
      ...filesUnder('test', '.test.ts'),
      ...filesUnder('tools/testing', '.ts'),
      'test/components/drivers/can/guest.js',
    ];
    const carried = tests.flatMap((file) => capturesIn(file, /['"`](?!UTF)([A-Z]{3,4}-\d+) [\w%$]/g));
    expect(stated.length).toBeGreaterThan(0);
    expect(new Set(carried)).toEqual(new Set(stated));
  });

  test('no id is stated twice', () => {
    expect(stated.filter((id, index) => stated.indexOf(id) !== index)).toEqual([]);
  });

  test('no other page has a table of them', () => {
    expect(PAGES.filter((page) => statedIn(page).length > 0)).toEqual([PAGE]);
  });
});
