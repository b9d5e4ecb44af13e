// On Node 20 and 22, starting the thread that runs module hooks is a quarter of a start. A file can do without it if it
// imports only TypeScript files, tprime, zod and Node's modules, and those files do likewise. Each is handed to Node under its
// own URL, after those that it imports, so it is the same module that the hooks would find later.

import { Module, createRequire, isBuiltin } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { userCache } from './cache.js';
import { TYPESCRIPT_FILE } from './compile.js';
import type { ImportRules } from './import-rules.js';
import { NODE_VERSION } from './node-version.js';
import { runningBundle } from './running-bundle.js';
import { staticImportsOf, type StaticImport } from './static-imports.js';

const { existsSync, realpathSync } = process.getBuiltinModule('node:fs');

/** How `require` evaluates an ES module. It is not documented, so it is used only on lines of Node that no longer change. */
interface Compilable {
  _compile(source: string, file: string, format: 'module'): void;
}

interface Prepared {
  readonly source: string;
  readonly imports: readonly (StaticImport & { readonly url: string })[];
}

export function canLoadDirectly(): boolean {
  const { major, minor } = NODE_VERSION;
  const isKnown = major === 20 || (major === 22 && minor >= 13);
  // A flag could bring hooks of the user's own, or change how modules load.
  const hasFlags =
    process.execArgv.length > 0 || /import|loader|require|-r |symlinks/.test(process.env.NODE_OPTIONS ?? '');
  return isKnown && !hasFlags && runningBundle !== undefined && userCache().isOn;
}

export class DirectLoader {
  readonly #rules: ImportRules;
  readonly #evaluated = new Set<string>();
  readonly #failures = new Map<string, unknown>();

  constructor(rules: ImportRules) {
    this.#rules = rules;
  }

  /** Evaluates a module, and gives its URL. If it needs the hooks, this evaluates nothing and gives undefined. */
  load(specifier: string, parentURL: string): string | undefined {
    const url = this.#resolve(specifier, parentURL);
    const inOrder = new Map<string, Prepared>();
    if (url === undefined || !this.#prepare(url, inOrder, [])) return undefined;
    for (const [each, prepared] of inOrder) this.#evaluate(each, prepared);
    return url;
  }

  #resolve(written: string, importer: string): string | undefined {
    if (isBuiltin(written)) return written;
    const { facades, zod } = runningBundle!;
    const { specifier } = this.#rules.redirect(written, importer);
    if (specifier === zod.facade) return specifier;
    if (/^tprime(\/(components|containers|io))?$/.test(specifier))
      return facades[pathToFileURL(createRequire(import.meta.url).resolve(specifier)).href];
    if (!specifier.startsWith('file:') || !TYPESCRIPT_FILE.test(specifier)) return undefined;
    const file = fileURLToPath(specifier);
    return existsSync(file) ? pathToFileURL(realpathSync(file)).href : undefined;
  }

  #prepare(url: string, inOrder: Map<string, Prepared>, importers: readonly string[]): boolean {
    if (!TYPESCRIPT_FILE.test(url) || this.#evaluated.has(url) || inOrder.has(url)) return true;
    if (importers.includes(url)) return false;
    const source = this.#rules.sourceOf(url)!;
    const written = staticImportsOf(source);
    if (written === null) return false;
    const imports = [];
    for (const each of written) {
      const target = this.#resolve(each.specifier, url);
      if (target === undefined || !this.#prepare(target, inOrder, [...importers, url])) return false;
      imports.push({ ...each, url: target });
    }
    inOrder.set(url, { source, imports });
    return true;
  }

  #evaluate(url: string, { source, imports }: Prepared): void {
    if (this.#failures.has(url)) throw this.#failures.get(url);
    const linked = imports.reduceRight(
      (text, { start, end, url: target }) => text.slice(0, start) + JSON.stringify(target) + text.slice(end),
      source,
    );
    const file = fileURLToPath(url);
    try {
      (new Module(file) as unknown as Compilable)._compile(linked, file, 'module');
      this.#evaluated.add(url);
    } catch (error) {
      // A missing export is reported with the import as the user wrote it.
      if (error instanceof SyntaxError)
        for (const each of imports) error.message = error.message.replace(`'${each.url}'`, () => `'${each.specifier}'`);
      this.#failures.set(url, error);
      throw error;
    }
  }
}
