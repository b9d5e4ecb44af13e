import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch } from './cli.js';
import { ROOT } from './files.js';

/** Gives a folder what `npm install tprime` would. */
export function install(folder) {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/tprime'));
  for (const name of ['zod', '@types', 'vitest'])
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
}

/** Compiles a folder against the built package, as a strict user would. Returns the errors. */
export async function typecheck(folder) {
  const strictness = { strict: true, noUncheckedIndexedAccess: true, skipLibCheck: true, noErrorTruncation: true };
  const compilerOptions = { ...strictness, module: 'nodenext', target: 'es2022', types: ['node'], noEmit: true };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const { stdout } = await launch(process.execPath, [tsc, '--pretty', 'false'], { cwd: folder }).ended;
  return stdout.split(/\n(?=\S)/).filter((error) => error !== '');
}
