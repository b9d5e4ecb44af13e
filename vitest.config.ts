import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^tprime$/, replacement: source('index.ts') },
      { find: /^tprime\/components$/, replacement: source('components/index.ts') },
      { find: /^tprime\/(containers|io)$/, replacement: source('framework/$1/index.ts') },
      { find: /^tprime\/testing$/, replacement: source('tools/testing/index.ts') },
      { find: /^tprime\/testing\/vitest$/, replacement: source('tools/testing/vitest.ts') },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    // Most tests wait on other processes, so even two cores can take two at a time.
    maxWorkers: Math.max(2, Math.min(8, availableParallelism() - 1)),
    setupFiles: ['test/support/setup.ts'],
    // Generous: tests wait on conditions, so only a failing one takes this long.
    testTimeout: 60_000,
    coverage: { include: ['config/**', 'framework/**', 'components/**', 'tools/**'] },
  },
});
