// `npm run build`. It is JavaScript because it runs before anything has been compiled.

import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, readdirSync, rmSync, rmdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';

const SOURCES = ['index.ts', 'config', 'framework', 'components', 'tools'];
const SETTINGS = ['package.json', 'package-lock.json', 'tsconfig.json', 'tsconfig.build.json', 'scripts'];
/** What the compiler remembers of its last run. */
const COMPILER_STATE = ['dist/build.tsbuildinfo', 'dist/page.tsbuildinfo'];
/** The inputs and outputs of the last build that succeeded. Its ending keeps it out of the package. */
const RECORD = 'dist/record.tsbuildinfo';
const TSC = 'node_modules/typescript/bin/tsc';

function filesUnder(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats ? [path] : [];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesUnder(`${path}/${name}`));
}

function hashOfInputs() {
  const hash = createHash('sha256');
  for (const file of [...SOURCES, ...SETTINGS].flatMap(filesUnder))
    hash.update(`\0${file}\0`).update(readFileSync(file));
  return hash.digest('hex');
}

const outputs = () => filesUnder('dist').filter((file) => file !== RECORD);

function readRecord() {
  try {
    return JSON.parse(readFileSync(RECORD, 'utf8'));
  } catch {
    return { outputs: [] };
  }
}

const sourceOf = (output) => output.slice('dist/'.length).replace(/\.(js|d\.ts)$/, '.ts');

/** Removes all that has no source. What the later steps make, they make again. */
function removeStale(folder) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) removeStale(path);
    else if (!COMPILER_STATE.includes(path) && !existsSync(sourceOf(path))) rmSync(path);
  }
  if (readdirSync(folder).length === 0) rmdirSync(folder);
}

function run(title, ...args) {
  process.stderr.write(`${title}\n`);
  const { status } = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

process.chdir(join(import.meta.dirname, '..'));
const inputs = hashOfInputs();
const last = readRecord();
if (last.inputs !== inputs || last.outputs.join() !== outputs().join()) {
  // The compiler would not notice that one of its outputs has gone.
  if (last.outputs.some((file) => !existsSync(file) && existsSync(sourceOf(file))))
    for (const file of COMPILER_STATE) rmSync(file, { force: true });
  rmSync(RECORD, { force: true });
  run('[1/4] Compiling tprime', TSC, '-p', 'tsconfig.build.json');
  run("[2/4] Compiling the console's page", TSC, '-p', 'tools/console/page');
  // Only now, so that a type error leaves the last command line working.
  removeStale('dist');
  run('[3/4] Bundling the command line', 'dist/tools/build/write-bundle.js');
  run('[4/4] Writing the schema', 'dist/tools/build/write-schema.js');
  writeFileSync(RECORD, JSON.stringify({ inputs, outputs: outputs() }));
}
