import { readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { launch } from '../support/cli.js';
import { ROOT, folderWith } from '../support/files.js';

/** Stands in for the compiler, which would take minutes here. Like it, this never removes an output. */
const COMPILER = `const fs = require('node:fs');
  for (const name of fs.readdirSync('tools', { recursive: true }).filter((name) => name.endsWith('.ts'))) {
    if (fs.readFileSync('tools/' + name, 'utf8') === 'wrong') process.exit(2);
    fs.cpSync('tools/' + name, 'dist/tools/' + name.replace(/ts$/, 'js'));
  }`;

test('npm run build works only after a change, and leaves nothing stale', async () => {
  const folder = folderWith({
    'scripts/package.json': '{ "type": "module" }',
    'scripts/build.js': readFileSync(join(ROOT, 'scripts/build.js')),
    'node_modules/typescript/bin/tsc': COMPILER,
    'tools/build/write-bundle.ts': '',
    'tools/build/write-schema.ts': '',
    'tools/old/a.ts': '',
  });
  const at = (path) => join(folder, path);
  async function build() {
    const { status, stderr } = await launch(process.execPath, [at('scripts/build.js')]).ended;
    if (status !== 0) return 'failed';
    return stderr === '' ? 'idle' : 'built';
  }
  expect([await build(), await build()]).toEqual(['built', 'idle']);

  renameSync(at('tools/old'), at('tools/new'));
  expect([await build(), readdirSync(at('dist/tools'))]).toEqual(['built', ['build', 'new']]);

  rmSync(at('dist/tools/new/a.js'));
  expect(await build()).toBe('built');

  writeFileSync(at('tools/new/a.ts'), 'wrong');
  expect([await build(), await build()]).toEqual(['failed', 'failed']);
});
