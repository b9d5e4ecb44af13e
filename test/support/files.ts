import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const PROJECT = join(realpathSync(tmpdir()), `tprime-${randomBytes(4).toString('hex')}`);

function fill(folder, files) {
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** A folder outside the checkout, with no package.json or tsconfig, removed when the test ends. */
export function folderWith(files) {
  return fill(realpathSync(mkdtempSync(join(tmpdir(), 'tprime-'))), files);
}

/**
 * As `folderWith`, for the one project that a test runs the command line in. It has the same path in each test, so the
 * command line finds in its cache the TypeScript that an earlier test had it compile.
 */
export function projectWith(files) {
  mkdirSync(PROJECT, { mode: 0o700 });
  return fill(PROJECT, files);
}
