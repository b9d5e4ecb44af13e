import type { OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from 'esbuild';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import type { Fault } from '../../framework/index.js';
import { findPackage, splitPackagePath } from '../../framework/topology/files.js';
import { packageFolder } from '../launch/loader/package-folder.js';
import { findAlias, isSupplied } from '../launch/loader/resolve.js';
import { REQUIRED_PREFIX } from './carry/project-module.js';
import type { ComponentSource } from './component-sources.js';
import { SOURCE_PREFIX } from './entry-source.js';
import { isNative } from './native-packages.js';
import { builtFile, isInside } from './paths.js';

const OUTSIDE = 'outside';
const REQUIRED = 'required';

/** What is left outside the bundle, by the names that the bundler gives its inputs. */
export interface LeftOutside {
  readonly natives: Map<string, [name: string, folder: string]>;
  readonly absent: Map<string, Fault>;
}

/** A node needs one class of the MCAP library, which does not say that its other modules can be left out. */
const MCAP_MODULE = /[/\\]@mcap[/\\]core[/\\]/;

/** tprime's modules are left out where nothing of theirs is used, except those that are there to set something up. */
const isDroppable = (path: string): boolean =>
  MCAP_MODULE.test(path) || (isInside(builtFile(''), path) && !path.endsWith('stack-traces.js'));

/** Resolves as the loader of `tprime run` does, and leaves Node's modules and native packages outside. */
export function resolver(sources: readonly ComponentSource[], { natives, absent }: LeftOutside): Plugin {
  const verdicts = new Map<string, boolean>();

  function nativeFolder(name: string, from: string): string | undefined {
    const installed = name === 'tprime' ? undefined : findPackage(name, from);
    if (installed === undefined) return undefined;
    if (!verdicts.has(installed)) verdicts.set(installed, isNative(installed));
    return verdicts.get(installed) ? installed : undefined;
  }

  async function resolve(bundler: PluginBuild, request: OnResolveArgs): Promise<OnResolveResult | undefined> {
    const { path, kind, resolveDir, importer } = request;
    if (request.pluginData === 'plain') return undefined;
    if (isBuiltin(path)) return { path, namespace: OUTSIDE, sideEffects: false };
    // Most imports are among tprime's own files, and asking the bundler about each would double the time of a build.
    if (/^\.\.?\/.*\.js$/.test(path) && isInside(builtFile(''), importer)) {
      const file = join(resolveDir, path);
      return { path: file, sideEffects: !isDroppable(file) };
    }
    if (path.startsWith(REQUIRED_PREFIX))
      return { path: importer, suffix: `?${path.slice(REQUIRED_PREFIX.length)}`, namespace: REQUIRED };
    const source = path.startsWith(SOURCE_PREFIX) ? sources[Number(path.slice(SOURCE_PREFIX.length))] : undefined;
    const written = source?.specifier ?? path;
    const from = source ? dirname(source.from) : resolveDir;
    const supplied = isSupplied(written, from);
    const takesAliases =
      !supplied && kind !== 'require-call' && !/^[./]/.test(written) && !isInside(builtFile(''), from);
    const specifier = (takesAliases ? findAlias(written, from) : undefined) ?? written;
    const folder = supplied ? packageFolder() : from;

    const [name] = splitPackagePath(specifier) ?? [];
    const native = name === undefined || source ? undefined : nativeFolder(name, folder);
    if (native !== undefined) {
      natives.set(`${OUTSIDE}:${specifier}`, [name!, native]);
      return { path: specifier, namespace: OUTSIDE };
    }
    const found = await bundler.resolve(specifier, { kind, resolveDir: folder, pluginData: 'plain' });
    if (found.errors.length === 0)
      return { path: found.path, sideEffects: found.sideEffects && !isDroppable(found.path) };
    if (name === undefined || kind === 'import-statement') return { errors: found.errors };
    // An optional package that is not installed fails when it is loaded, with its user's own message.
    absent.set(`${OUTSIDE}:${path}`, {
      file: importer,
      message: `${path} is not installed, so the build cannot carry it.`,
    });
    return { path, namespace: OUTSIDE };
  }

  return {
    name: 'resolver',
    setup(bundler) {
      bundler.onResolve({ filter: /./ }, (request) => resolve(bundler, request));
      bundler.onLoad({ filter: /./, namespace: OUTSIDE }, ({ path }) => ({
        contents: `module.exports = __outside(${JSON.stringify(path)});`,
      }));
      bundler.onLoad({ filter: /./, namespace: REQUIRED }, ({ path, suffix }) => ({
        contents: `export default () => require(${JSON.stringify(suffix.slice(1))});`,
        resolveDir: dirname(path),
      }));
    },
  };
}
