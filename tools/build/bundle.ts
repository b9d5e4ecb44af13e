import { build, type BuildOptions, type Plugin } from 'esbuild';
import { dirname, relative, resolve } from 'node:path';
import type { Fault } from '../../framework/index.js';
import { packageFolder } from '../launch/loader/package-folder.js';
import type { Item } from './carry/cargo.js';
import type { Needs } from './carry/parsed-module.js';
import type { ComponentSource } from './component-sources.js';
import { MARK } from './executable.js';
import { moduleSource } from './module-source.js';
import { builtFile } from './paths.js';
import { resolver, type LeftOutside } from './resolver.js';
import { sourceMapDeclaration } from './source-map.js';

/** A node's executable, from its generated module, or a program that the node starts, from its file. */
type Entry = { readonly code: string; readonly sources: readonly ComponentSource[] } | { readonly file: string };

export interface Bundle {
  readonly code: string;
  /** The folders of the native packages that it loads, by name. */
  readonly natives: Map<string, string>;
  /** Addons that it loads by a relative path, by their new file names. */
  readonly addons: readonly { readonly path: string; readonly contents: Uint8Array }[];
  /** What else it needs beside it. */
  readonly items: readonly Item[];
  /** What it may need, and cannot be given. */
  readonly warnings: readonly Fault[];
}

/** Those with `var` are names that a module may declare for itself too. */
const definitions = (ownPath: string, toCarried: string): string => `
const __builtFile = ${ownPath};
var __filename = __builtFile;
var __dirname = process.getBuiltinModule('node:path').dirname(__builtFile);
const __fileUrl = process.getBuiltinModule('node:url').pathToFileURL(__builtFile).href;
const __carriedFolder = process.getBuiltinModule('node:path').join(__dirname, ${JSON.stringify(toCarried)});
const require = process.getBuiltinModule('node:module').createRequire(__builtFile), __outside = require;
const __cjs = (exported) => exported?.[Symbol.toStringTag] !== 'Module';`;

/**
 * In Node, the default import of a CommonJS module is always its whole `exports`. The bundler does the same only for an
 * `.mjs` importer, and has no option for it. The replacement is as long as the name, so the source map still fits.
 */
const withNodeDefaultImports = (code: string): string => code.replace(/\bisNodeMode(?=\s*\|\|)/, '__cjs(mod)');

function frameOf(entry: Entry, toCarried: string): { input: BuildOptions; opening: string; closing: string } {
  if ('file' in entry)
    return {
      input: { entryPoints: [entry.file] },
      opening: definitions('import.meta.filename', toCarried),
      closing: '',
    };
  const ownPath = "process.getBuiltinModule('node:fs').realpathSync(process.argv[1])";
  return {
    input: { stdin: { contents: entry.code, resolveDir: packageFolder() } },
    // A file with no extension is a module or a script by whichever package.json is above it, so this is valid as both.
    opening: `${MARK}(async (__onReady) => { 'use strict';${definitions(ownPath, toCarried)}`,
    closing: '})',
  };
}

function sourceLoader(out: string, needs: Map<string, Needs>): Plugin {
  return {
    name: 'sources',
    setup(bundler) {
      bundler.onLoad({ filter: /\.([cm]?js|m?ts)$/, namespace: 'file' }, ({ path }) => {
        const source = moduleSource(path, out);
        needs.set(path, source.needs);
        return { contents: source.contents, loader: 'js' };
      });
    },
  };
}

/** `carriedFolder` is where the node's carried files will be. Nothing is written. */
export async function bundle(entry: Entry, outfile: string, carriedFolder: string): Promise<Bundle> {
  const outside: LeftOutside = { natives: new Map(), absent: new Map() };
  const needs = new Map<string, Needs>();
  const { input, opening, closing } = frameOf(entry, relative(dirname(outfile), carriedFolder));
  const { outputFiles, metafile } = await build({
    ...input,
    absWorkingDir: resolve(),
    outfile,
    write: false,
    metafile: true,
    bundle: true,
    logLevel: 'silent',
    platform: 'node',
    target: 'node20.19',
    format: 'esm',
    // Node's own, in place of the bundler's `module`.
    conditions: ['module-sync'],
    tsconfigRaw: {},
    loader: { '.node': 'copy' },
    // Names are kept, for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    sourcemap: 'external',
    sourcesContent: false,
    define: {
      'import.meta.url': '__fileUrl',
      'import.meta.dirname': '__dirname',
      'import.meta.filename': '__filename',
    },
    inject: ['stack-traces.js', 'carried.js'].map((name) => builtFile(`tools/build/inside/${name}`)),
    banner: { js: opening },
    plugins: [resolver('sources' in entry ? entry.sources : [], outside), sourceLoader(dirname(carriedFolder), needs)],
  });

  const textOf = (file: string): string => outputFiles.find(({ path }) => path === file)!.text;
  const kept = Object.values(metafile.outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .flatMap(([name, { bytesInOutput }]) => (bytesInOutput > 0 ? [name] : []));
  const keptNeeds = kept.flatMap((name) => needs.get(resolve(name)) ?? []);
  return {
    code: [
      withNodeDefaultImports(textOf(outfile)),
      sourceMapDeclaration(textOf(`${outfile}.map`), outfile),
      closing,
      '',
    ].join('\n'),
    natives: new Map(kept.flatMap((name) => (outside.natives.has(name) ? [outside.natives.get(name)!] : []))),
    addons: outputFiles.filter(({ path }) => path !== outfile && path !== `${outfile}.map`),
    items: keptNeeds.flatMap(({ items }) => items),
    warnings: [
      ...keptNeeds.flatMap(({ warnings }) => warnings),
      ...kept.flatMap((name) => outside.absent.get(name) ?? []),
    ],
  };
}
