import { dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { decodeFile } from '../../../framework/io/text-file.js';
import { TYPESCRIPT_FILE, compileJson, compileTypeScript } from './compile.js';
import { findAlias, findFile, findManifest, isSupplied } from './resolve.js';
import type { RunningBundle } from './running-bundle.js';
import { settingsIn } from './tsconfig.js';

const { readFileSync } = process.getBuiltinModule('node:fs');

export interface ImportSettings {
  /** JavaScript by file URL, from the process that checked the topology. */
  readonly compiled: Readonly<Record<string, string>>;
  readonly bundle?: Pick<RunningBundle, 'facades' | 'zod'>;
}

/** A file that an import has read, with its JavaScript if it had to be compiled. */
export type Loaded = readonly [url: string, javaScript?: string];

/** What the module hooks do, whichever thread Node runs them on. They let users' files load from any folder. */
export class ImportRules {
  readonly #settings: ImportSettings;
  readonly #onLoaded: (loaded: Loaded) => void;
  readonly #configurations = new Set<object>();

  constructor(settings: ImportSettings, onLoaded: (loaded: Loaded) => void) {
    this.#settings = settings;
    this.#onLoaded = onLoaded;
  }

  /** What to ask Node for in place of an import. */
  redirect(written: string, importer: string | undefined): { specifier: string; parentURL: string | undefined } {
    // `import()` cannot be told where to start from, so that comes inside the specifier.
    const request = written.startsWith('tprime-import:') ? new URL(written).searchParams : undefined;
    const specifier = request?.get('specifier') ?? written;
    const parentURL = request?.get('from') ?? importer;
    if (!parentURL?.startsWith('file:'))
      return { specifier, parentURL: /^(tprime|zod)($|\/)/.test(specifier) ? import.meta.url : parentURL };

    if (/^(\.|\/|file:)/.test(specifier)) {
      const url = new URL(specifier, parentURL);
      const file = findFile(fileURLToPath(url));
      return { specifier: file ? pathToFileURL(file).href + url.search + url.hash : specifier, parentURL };
    }
    const folder = dirname(fileURLToPath(parentURL));
    if (specifier === 'zod' && this.#bundleHasZodOf(folder))
      return { specifier: this.#settings.bundle!.zod.facade, parentURL };
    if (isSupplied(specifier, folder)) return { specifier, parentURL: import.meta.url };
    this.#noteConfiguration(folder);
    const alias = findAlias(specifier, folder);
    return { specifier: alias ? pathToFileURL(alias).href : specifier, parentURL };
  }

  /** What to load in place of what Node has found. */
  substitute<Found extends { url: string }>(found: Found): Found {
    return { ...found, url: this.#settings.bundle?.facades[found.url] ?? found.url };
  }

  /** The JavaScript of a file that Node cannot load by itself. */
  sourceOf(url: string): string | undefined {
    if (!url.startsWith('file:')) return undefined;
    const source = this.#settings.compiled[url] ?? this.#compile(url);
    if (source !== undefined) this.#onLoaded([url, source]);
    return source;
  }

  #compile(url: string): string | undefined {
    // Noted first, since a file that does not compile is the one that will be edited.
    this.#onLoaded([url]);
    const file = fileURLToPath(url);
    if (file.endsWith('.json')) return compileJson(file, decodeFile(readFileSync(file)));
    if (file.endsWith('.cts'))
      throw new Error(`${file} is CommonJS, but tprime loads TypeScript only as ES modules. Make it a .ts file`);
    if (!TYPESCRIPT_FILE.test(file)) return undefined;
    this.#noteConfiguration(dirname(file));
    return compileTypeScript(file, decodeFile(readFileSync(file)));
  }

  #noteConfiguration(folder: string): void {
    const { inputs } = settingsIn(folder);
    if (this.#configurations.has(inputs)) return;
    this.#configurations.add(inputs);
    for (const [file, text] of Object.entries(inputs)) if (text !== null) this.#onLoaded([pathToFileURL(file).href]);
  }

  /** Whether the folder has no zod, or the same version as the one that is loaded already. */
  #bundleHasZodOf(folder: string): boolean {
    if (!this.#settings.bundle) return false;
    const manifest = findManifest('zod', folder);
    if (manifest === undefined) return true;
    const { version } = JSON.parse(readFileSync(manifest, 'utf8')) as { version?: string };
    return version === this.#settings.bundle.zod.version;
  }
}
