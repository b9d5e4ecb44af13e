import { readFileSync, readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));

const TESTS = readdirSync(source('test'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name}`);

/**
 * Loading tprime and warming it up takes seconds, so files share a process, and a test undoes whatever it replaces.
 * A file has its own if it replaces a module, or watches all the sockets or all the pending work of its process.
 */
const NEEDS_OWN_PROCESS = /\bvi\.mock\(|\bvi\.spyOn\(Socket\.prototype|\bprocess\.getActiveResourcesInfo\b/;
const isolated = TESTS.filter((file) => NEEDS_OWN_PROCESS.test(readFileSync(source(file), 'utf8')));

/** These would leave the other cores idle if they came last. */
const SLOW = /\/(install|kernel|docs|unattended|build|can|supervisor|watch|demo)\.test\.ts$/;

/** A shared process ends if the next file is an isolated one, so those all come first. */
function rankOf({ project, moduleId }: TestSpecification) {
  if (project.name === 'isolated') return 0;
  return SLOW.test(moduleId) ? 1 : 2;
}

class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    return (await super.sort(files)).sort((a, b) => rankOf(a) - rankOf(b));
  }
}

/** Few functions here repay being optimised early, or compiled twice. Later Nodes lack the first flag. */
const V8_FLAGS = process.version.startsWith('v20.') ? ['--interrupt-budget=1000000', '--no-flush-bytecode'] : [];

export default defineConfig({
  resolve: {
    alias: [
      { find: /^tprime$/, replacement: source('index.ts') },
      { find: /^tprime\/components$/, replacement: source('components/index.ts') },
      { find: /^tprime\/(containers|io)$/, replacement: source('framework/$1/index.ts') },
      { find: /^tprime\/ground$/, replacement: source('tools/ground/index.ts') },
      { find: /^tprime\/testing$/, replacement: source('tools/testing/index.ts') },
      { find: /^tprime\/testing\/vitest$/, replacement: source('tools/testing/vitest.ts') },
    ],
  },
  test: {
    projects: [
      { extends: true, test: { name: 'isolated', include: isolated } },
      { extends: true, test: { name: 'shared', include: ['test/**/*.test.ts'], exclude: isolated, isolate: false } },
    ],
    sequence: { sequencer: SlowFirst },
    // Many tests wait on other processes, so even two cores can take three at a time.
    maxWorkers: Math.max(3, Math.min(8, availableParallelism() - 1)),
    // Without this, each project transforms all the sources again, on every run.
    experimental: { fsModuleCache: true },
    execArgv: V8_FLAGS,
    setupFiles: ['test/support/setup.ts'],
    // Generous: tests wait on conditions, so only a failing one takes this long.
    testTimeout: 60_000,
    coverage: { include: ['config/**', 'framework/**', 'components/**', 'tools/**'] },
  },
});
