// Edits are found by polling. Unlike the system's notices, that sees a save by rename, a folder that was replaced, a
// symbolic link's target and a network disk all in the same way.

import { readdirSync, statSync, type Dirent } from 'node:fs';
import { join } from 'node:path';

const SOURCE_FILE = /\.([cm]?[jt]s|json|ya?ml)$/i;
const MAX_ENTRIES = 5000;
const MISSING = { version: 'missing', changedAt: 0, madeAt: 0 };

function stateOf(file: string): { version: string; changedAt: number; madeAt: number } {
  try {
    const { ino, size, mtimeMs, ctimeMs, birthtimeMs } = statSync(file);
    return { version: [ino, size, mtimeMs, ctimeMs].join(), changedAt: ctimeMs, madeAt: birthtimeMs };
  } catch {
    return MISSING;
  }
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** The nearest ones first, up to a limit. */
function sourceFilesUnder(root: string): string[] {
  const files: string[] = [];
  const folders = [root];
  let seen = 0;
  // The list grows as folders are found.
  for (const folder of folders) {
    for (const entry of entriesOf(folder)) {
      if (++seen > MAX_ENTRIES) return files;
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      if (entry.isDirectory()) folders.push(join(folder, entry.name));
      else if (SOURCE_FILE.test(entry.name)) files.push(join(folder, entry.name));
    }
  }
  return files;
}

/** The files that runs have used, and whether any has changed since the present run began. */
export class Edits {
  readonly #versions = new Map<string, string>();
  #beganAt = Date.now();
  #awaited: { readonly folder: string; readonly present: ReadonlySet<string> } | undefined;

  /** Call it just before each run. */
  begin(): void {
    this.#beganAt = Date.now();
    this.#awaited = undefined;
    for (const file of this.#versions.keys()) this.#versions.set(file, stateOf(file).version);
  }

  add(file: string): void {
    if (this.#versions.has(file)) return;
    const { version, changedAt } = stateOf(file);
    // The run may have read it before that change.
    this.#versions.set(file, this.#isDuringRun(changedAt) ? 'unknown' : version);
  }

  /** For a run that did not load, and may lack a file. Any new source file in that folder then counts as an edit. */
  awaitNewFiles(folder: string): void {
    const present = sourceFilesUnder(folder).filter((file) => !this.#isDuringRun(stateOf(file).madeAt));
    this.#awaited = { folder, present: new Set(present) };
  }

  /** One file that has changed, if any has. */
  find(): string | undefined {
    for (const [file, version] of this.#versions) if (stateOf(file).version !== version) return file;
    const awaited = this.#awaited;
    return awaited && sourceFilesUnder(awaited.folder).find((file) => !awaited.present.has(file));
  }

  /** `Date.now()` is rounded down, and a file's time is not. */
  #isDuringRun(time: number): boolean {
    return time > this.#beganAt + 1 && time <= Date.now() + 1;
  }
}
