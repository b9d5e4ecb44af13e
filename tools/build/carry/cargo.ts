import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { UsageError } from '../../launch/usage-error.js';
import { copyPackages } from '../native-packages.js';
import { isInside, withSlashes } from '../paths.js';

/** Something that the code refers to, and that cannot go inside the executable. */
export type Item =
  | { readonly kind: 'data' | 'program'; readonly path: string }
  | { readonly kind: 'package'; readonly path: string; readonly name: string };

const MARKER = '.built-by-tprime';

/** A file's path among the carried files. Files keep their places relative to each other. */
export function placeOf(path: string): string {
  const place = isInside('.', path) ? join('project', relative('.', path)) : join('outside', path.replace(':', ''));
  return withSlashes(place) + (path.endsWith(sep) && !place.endsWith(sep) ? '/' : '');
}

export const placeOfProgram = (path: string): string => `${placeOf(path)}.mjs`;

/** Each package has a node_modules of its own, so that two versions of anything never meet. */
function homeOfPackage(name: string, folder: string): string {
  const { version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as { version?: string };
  return `packages/${`${name}-${version ?? '0'}`.replace(/[^\w.@-]/g, '_')}`;
}

export const placeOfPackage = (name: string, folder: string): string =>
  `${homeOfPackage(name, folder)}/node_modules/${name}`;

/** The folder beside one node's executable, and what is to go in it. */
export class Cargo {
  readonly folder: string;
  readonly #copies = new Map<string, Item>();
  readonly #made = new Map<string, string | Uint8Array>();

  constructor(executable: string) {
    this.folder = `${executable}.files`;
  }

  get isEmpty(): boolean {
    return this.#copies.size + this.#made.size === 0;
  }

  copy(item: Item): void {
    this.#copies.set(item.path, item);
  }

  /** `path` is inside `folder`. */
  add(path: string, content: string | Uint8Array): void {
    this.#made.set(relative(this.folder, path), content);
  }

  requireReplaceable(): void {
    if (this.isEmpty || !existsSync(this.folder) || this.#isFromABuild) return;
    throw new UsageError(`${this.folder} exists, and is not from a build. Choose another --out`);
  }

  /** Replaces the last build's folder, once the new one is whole. Returns the paths of what it holds. */
  write(): string[] {
    const partial = `${this.folder}.${process.pid}.partial`;
    try {
      const places = this.isEmpty ? [] : this.#fill(partial);
      if (this.#isFromABuild) rmSync(this.folder, { recursive: true });
      if (!this.isEmpty) renameSync(partial, this.folder);
      return places.map((place) => join(this.folder, place));
    } finally {
      rmSync(partial, { recursive: true, force: true });
    }
  }

  get #isFromABuild(): boolean {
    return existsSync(join(this.folder, MARKER));
  }

  #fill(folder: string): string[] {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, MARKER), 'The next build replaces this folder.\n');
    const copied = [...this.#copies.values()].map((item) => {
      if (item.kind === 'package') {
        copyPackages(new Map([[item.name, item.path]]), join(folder, homeOfPackage(item.name, item.path)));
        return placeOfPackage(item.name, item.path);
      }
      const filter = (path: string): boolean => basename(path) !== '.git';
      cpSync(item.path, join(folder, placeOf(item.path)), { recursive: true, dereference: true, filter });
      return placeOf(item.path);
    });
    for (const [place, content] of this.#made) {
      mkdirSync(dirname(join(folder, place)), { recursive: true });
      writeFileSync(join(folder, place), content);
    }
    return [...copied, ...this.#made.keys()];
  }
}
