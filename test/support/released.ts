import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { ROOT } from './files.js';
import { lacks } from './tools.js';

/** The release whose link protocol is version 1. */
const COMMIT = 'c73be06';

export const lacksRelease = () =>
  lacks(`the commit ${COMMIT}`, spawnSync('git', ['cat-file', '-e', COMMIT], { cwd: ROOT }).status === 0);

/** What `tprime` and `tprime/components` exported at that release, built from the repository's history. */
export function loadRelease() {
  const folder = mkdtempSync(join(tmpdir(), 'tprime-release-'));
  const sources = ['package.json', 'index.ts', 'config', 'framework', 'components', 'tools', 'topologies'];
  execFileSync('tar', ['-x', '-C', folder], {
    input: execFileSync('git', ['archive', COMMIT, ...sources], { cwd: ROOT, maxBuffer: 2 ** 26 }),
  });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const outfile = join(folder, 'release.mjs');
  const stdin = { contents: "export * from './index.js'; export * from './components/index.js';", resolveDir: folder };
  buildSync({ stdin, outfile, bundle: true, packages: 'external', platform: 'node', format: 'esm', target: 'node20' });
  return { api: createRequire(outfile)(outfile), remove: () => rmSync(folder, { recursive: true }) };
}
