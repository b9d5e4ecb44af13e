import { build, buildSync, type OnResolveArgs, type OnResolveResult, type Plugin, type PluginBuild } from 'esbuild';
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { decodeText } from '../../framework/io/text-file.js';
import { findPackage, splitPackagePath } from '../../framework/topology/files.js';
import { packageFolder } from '../launch/loader/package-folder.js';
import { builtFile, type ComponentSource } from './component-sources.js';
import { markComponentsDroppable } from './droppable.js';
import { SOURCE_PREFIX } from './entry-source.js';
import { isNative } from './native-packages.js';

export const MARK = '#!/usr/bin/env node\n// A node built by tprime.\n';

// A file with no extension is a module or a script by whichever package.json is above it, so this is valid as both.
const OPENING = `${MARK}(async () => { 'use strict';
const __filename = process.getBuiltinModule('node:fs').realpathSync(process.argv[1]);
const __dirname = process.getBuiltinModule('node:path').dirname(__filename);
const __fileUrl = process.getBuiltinModule('node:url').pathToFileURL(__filename).href;
const require = process.getBuiltinModule('node:module').createRequire(__filename), __outside = require;`;
const CLOSING = `})();`;

const OUTSIDE = 'outside';

function yamlParser(): string {
  const stdin = { contents: "export { parse } from 'yaml';", resolveDir: packageFolder() };
  return buildSync({ stdin, bundle: true, minify: true, write: false, globalName: 'yaml' }).outputFiles[0]!.text;
}

/** Changes to tprime's own files, for a node that starts sooner. */
const REWRITES: Readonly<Partial<Record<string, (text: string) => string>>> = {
  // It would bring in the loader, and with that the compiler and every driver.
  [builtFile('tools/launch/create-deployment.js')]: () =>
    'export const createDeployment = () => Promise.reject(new Error("A built node cannot load topologies"));',
  // Only a --set of a list or a map needs the parser, and Node skips a string much faster than it does code.
  [builtFile('framework/topology/input/overrides.js')]: (text) =>
    text.replace(
      "import { parse } from 'yaml';",
      () =>
        `const parse = (...args) => new Function(${JSON.stringify(`${yamlParser()}; return yaml;`)})().parse(...args);`,
    ),
};

/** The same `z`, in the form that lets the bundler leave out most of zod. */
const withZodAsNamespace = (text: string): string =>
  text.replace(/^import \{ z \} from (['"]zod['"])/m, 'import * as z from $1');

export interface Bundle {
  readonly code: string;
  /** The folders of the native packages that it loads, by name. */
  readonly natives: Map<string, string>;
  /** Addons that it loads by a relative path, by their new file names. */
  readonly addons: readonly { readonly path: string; readonly contents: Uint8Array }[];
}

/** Resolves as the loader of `tprime run` does, and leaves Node's modules and native packages outside. */
function resolver(sources: readonly ComponentSource[], natives: Map<string, [name: string, folder: string]>): Plugin {
  const verdicts = new Map<string, boolean>();

  async function resolve(
    bundler: PluginBuild,
    { path, kind, resolveDir, pluginData }: OnResolveArgs,
  ): Promise<OnResolveResult | undefined> {
    if (pluginData === 'plain') return undefined;
    if (isBuiltin(path)) return { path, namespace: OUTSIDE, sideEffects: false };
    const source = path.startsWith(SOURCE_PREFIX) ? sources[Number(path.slice(SOURCE_PREFIX.length))] : undefined;
    const [specifier, from] = source ? [source.specifier, dirname(source.from)] : [path, resolveDir];
    const [name] = splitPackagePath(specifier) ?? [];
    const isOwn = name === 'tprime' || (name === 'zod' && findPackage(name, from) === undefined);
    const folder = isOwn ? packageFolder() : from;
    const installed = name === undefined || name === 'tprime' || source ? undefined : findPackage(name, folder);
    if (installed !== undefined && !verdicts.has(installed)) verdicts.set(installed, isNative(installed));
    if (installed !== undefined && verdicts.get(installed)) {
      natives.set(`${OUTSIDE}:${specifier}`, [name!, installed]);
      return { path: specifier, namespace: OUTSIDE };
    }
    const found = await bundler.resolve(specifier, { kind, resolveDir: folder, pluginData: 'plain' });
    // An optional package that is not installed fails when it is loaded, with its user's own message.
    if (found.errors.length > 0)
      return name !== undefined && kind !== 'import-statement'
        ? { path, namespace: OUTSIDE }
        : { errors: found.errors };
    return { path: found.path, sideEffects: found.sideEffects && !found.path.startsWith(builtFile('/')) };
  }

  return {
    name: 'tprime',
    setup(bundler) {
      bundler.onResolve({ filter: /./ }, (request) => resolve(bundler, request));
      bundler.onLoad({ filter: /./, namespace: OUTSIDE }, ({ path }) => ({
        contents: `module.exports = __outside(${JSON.stringify(path)});`,
      }));
      bundler.onLoad({ filter: /\.m?[jt]s$/, namespace: 'file' }, ({ path }) => {
        const isTypeScript = path.endsWith('ts');
        const text = withZodAsNamespace(isTypeScript ? decodeText(readFileSync(path)) : readFileSync(path, 'utf8'));
        const contents = path.startsWith(builtFile('/'))
          ? (REWRITES[path]?.(text) ?? text)
          : markComponentsDroppable(path, text);
        return { contents, loader: isTypeScript ? 'ts' : 'js' };
      });
    },
  };
}

export async function bundle(code: string, sources: readonly ComponentSource[], outfile: string): Promise<Bundle> {
  const natives = new Map<string, [name: string, folder: string]>();
  const { outputFiles, metafile } = await build({
    stdin: { contents: code, resolveDir: packageFolder() },
    outfile,
    write: false,
    metafile: true,
    bundle: true,
    logLevel: 'silent',
    platform: 'node',
    target: 'node20.19',
    format: 'esm',
    tsconfigRaw: {},
    loader: { '.node': 'copy' },
    // Names are kept, for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    define: {
      'import.meta.url': '__fileUrl',
      'import.meta.dirname': '__dirname',
      'import.meta.filename': '__filename',
    },
    banner: { js: OPENING },
    footer: { js: CLOSING },
    plugins: [resolver(sources, natives)],
  });
  const kept = Object.values(metafile.outputs).flatMap(({ inputs }) =>
    Object.entries(inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0),
  );
  return {
    code: outputFiles.find(({ path }) => path === outfile)!.text,
    natives: new Map(kept.flatMap(([input]) => (natives.has(input) ? [natives.get(input)!] : []))),
    addons: outputFiles.filter(({ path }) => path !== outfile),
  };
}
