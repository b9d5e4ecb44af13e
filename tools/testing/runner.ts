import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { enableTypeScriptWorkers } from '../launch/loader/workers.js';

// A component under test is imported by the test runner, so tprime's loader has had no occasion to do this.
enableTypeScriptWorkers();

interface Hooks {
  onTestFinished(callback: () => Promise<void>): void;
  onTestFailed(callback: () => void): void;
}

/** The project's own copy, which is the one that knows the running test. */
async function loadVitest(): Promise<Hooks> {
  const require = createRequire(join(process.cwd(), '_'));
  let url = 'vitest';
  try {
    url = pathToFileURL(join(dirname(require.resolve('vitest/package.json')), 'dist/index.js')).href;
  } catch {
    // Then tprime's neighbour is the only one there is.
  }
  return (await import(url)) as Hooks;
}

/** Inside a vitest test, has `finish` called at its end, and `note` printed if it fails. Elsewhere the caller finishes. */
export async function atEndOfTest(finish: () => Promise<void>, note?: string): Promise<void> {
  if (!process.env.VITEST) return;
  const vitest = await loadVitest();
  try {
    vitest.onTestFinished(finish);
    if (note !== undefined) vitest.onTestFailed(() => console.error(note));
  } catch {
    // In beforeAll, where there is no test to end.
  }
}
