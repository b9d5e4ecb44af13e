// A step of the package's own build: tprime in one file, which tools/launch/loader/own-bundle.ts runs.

import { build, type Plugin } from 'esbuild';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, posix, relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type TypeScript from 'typescript';
import { loadTypeScript } from '../launch/loader/compiler.js';
import type { BundleManifest } from '../launch/loader/own-bundle.js';
import { packageFolder } from '../launch/loader/package-folder.js';
import { applyEdits, type Edit } from './text-edits.js';

const DIST = join(packageFolder(), 'dist');
const FOLDER = 'tools/bundle';
const LOADER = 'tools/launch/loader';
const PROGRAMS = ['tools/cli/main.js', 'tools/launch/supervisor/node-main.js', `${LOADER}/running-bundle.js`];
/** The packages that every start needs. The others stay outside, and load on use. */
const INSIDE = /^(zod|yaml|commander|mitt|fastest-levenshtein)($|\/)/;

const require = createRequire(import.meta.url);
const quote = (text: string): string => JSON.stringify(text);
const pathInDist = (file: string): string => relative(DIST, file).replaceAll(sep, '/');

function write(path: string, text: string): void {
  const file = join(DIST, FOLDER, path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/** All but the one that only works inside vitest. */
function entryPoints(): string[] {
  const { exports } = require('tprime/package.json') as { exports: Record<string, string | { default: string }> };
  return Object.entries(exports).flatMap(([name, target]) =>
    typeof target === 'string' || name.endsWith('/vitest') ? [] : [posix.relative('dist', target.default)],
  );
}

/** The modules that a node's process can be told to import by URL: each is an ObserverModule. */
function observers(): string[] {
  return readdirSync(join(DIST, 'tools'), { recursive: true, encoding: 'utf8' })
    .map((name) => join(DIST, 'tools', name))
    .filter((file) => file.endsWith('.js') && /^export .*\bobserve\b/m.test(readFileSync(file, 'utf8')))
    .map(pathInDist);
}

/** A script has no `import.meta`, nor a working `import()` once it is cached, so the bundle is handed stand-ins. */
function withStandIns(file: string, text: string): string {
  if (!/\bimport[.(]/.test(text)) return text;
  const ts = loadTypeScript();
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
  const edits: Edit[] = [];
  function visit(node: TypeScript.Node): void {
    if (ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword)
      edits.push({ start: node.getStart(), end: node.end, text: `__metaOf(${quote(pathInDist(file))})` });
    if (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword) {
      const name = node.arguments[0]!;
      const isInside = ts.isStringLiteral(name) && (name.text.startsWith('.') || INSIDE.test(name.text));
      if (!isInside) edits.push({ start: node.getStart(), end: node.expression.end, text: '__import' });
    }
    ts.forEachChild(node, visit);
  }
  visit(source);
  return applyEdits(text, edits);
}

const ownCode: Plugin = {
  name: 'own-code',
  setup(bundler) {
    bundler.onResolve({ filter: /^[\w@]/ }, ({ path }) => (INSIDE.test(path) ? undefined : { path, external: true }));
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) =>
      path.startsWith(DIST + sep) ? { contents: withStandIns(path, readFileSync(path, 'utf8')) } : undefined,
    );
  },
};

/** zod's messages in other languages are an eighth of the bundle. Each is taken from the installed zod if it is asked for. */
const localesOnUse: Plugin = {
  name: 'locales-on-use',
  setup(bundler) {
    bundler.onLoad({ filter: /[/\\]zod[/\\]v4[/\\]locales[/\\]index\.js$/ }, async () => {
      const names = Object.keys((await import('zod')).locales);
      const installed = `process.getBuiltinModule('node:module').createRequire(__metaOf('index.js').url)('zod').locales`;
      const exports = names.map((name) => `export const ${name} = (...args) => installed().${name}(...args);`);
      return { contents: [`const installed = () => ${installed};`, ...exports].join('\n') };
    });
  },
};

const COMMON = { bundle: true, platform: 'node', target: 'node20.19', tsconfigRaw: {}, absWorkingDir: DIST } as const;

/** A function that gives a table of modules, each of which is evaluated on first use. It is all ASCII, which reads faster. */
async function bundleOf(paths: readonly string[]): Promise<string> {
  const rows = paths.map((path) => `${quote(path)}: () => require(${quote(`./${path}`)}),`);
  const contents = `module.exports = { ${rows.join('\n')} zod: () => require('./zod-as-imported.js') };`;
  const zodAsImported: Plugin = {
    name: 'zod',
    setup(bundler) {
      // `require` would pick zod's CommonJS copy.
      bundler.onResolve({ filter: /zod-as-imported/ }, () =>
        bundler.resolve('zod', { kind: 'import-statement', resolveDir: DIST }),
      );
    },
  };
  const { outputFiles } = await build({
    ...COMMON,
    stdin: { contents, resolveDir: DIST },
    write: false,
    format: 'cjs',
    minifyWhitespace: true,
    lineLimit: 200,
    banner: { js: `(function (require, __import, __metaOf) { 'use strict'; const module = {};` },
    footer: { js: 'return module.exports; })' },
    plugins: [zodAsImported, localesOnUse, ownCode],
  });
  // esbuild escapes everything else, but leaves regular expressions as they are.
  return outputFiles[0]!.text.replace(
    /[^\0-\x7f]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** An ES module with the same exports as `original`, taken from the bundle. */
async function writeFacade(path: string, name: string, original: string): Promise<void> {
  const names = Object.keys((await import(original)) as object);
  const loader = posix.relative(posix.dirname(`${FOLDER}/facades/${path}`), `${LOADER}/own-bundle.js`);
  const lines = [
    `import { bundledModule } from ${quote(loader)};`,
    `const { ${names.map((key) => `${key}: _${key}`).join(', ')} } = bundledModule(${quote(name)});`,
    `export { ${names.map((key) => `_${key} as ${key}`).join(', ')} };`,
  ];
  write(`facades/${path}`, lines.join('\n'));
}

rmSync(join(DIST, FOLDER), { recursive: true, force: true });
const entries = entryPoints();
const code = await bundleOf([...entries, ...PROGRAMS, ...observers()]);
const manifest: BundleManifest = {
  id: createHash('sha256').update(code).digest('hex'),
  entryPoints: entries,
  zodVersion: (require('zod/package.json') as { version: string }).version,
};
write('tprime.js', code);
write('manifest.json', JSON.stringify(manifest));
for (const path of entries) await writeFacade(path, path, pathToFileURL(join(DIST, path)).href);
await writeFacade('zod.js', 'zod', 'zod');
await build({ ...COMMON, entryPoints: [`./${LOADER}/hooks.js`], format: 'esm', outdir: FOLDER });
// The parser as a script, which each built node carries as text.
await build({
  stdin: { contents: "export { parse } from 'yaml';", resolveDir: DIST },
  bundle: true,
  minify: true,
  globalName: 'yaml',
  outfile: join(DIST, FOLDER, 'yaml.js'),
});
