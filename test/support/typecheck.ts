import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ROOT } from './files.js';

/** Gives a folder what `npm install` of this checkout, or of a copy of the package, would. */
export function install(folder, tprime = ROOT) {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(tprime, join(folder, 'node_modules/tprime'));
  for (const name of ['zod', '@mcap', '@types', 'vitest'])
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
}

/** Declaration files, which are the same for every folder. Parsing them again would be most of each check. */
const parsed = new Map();

/** Compiles a folder against the built package, as a strict user would. Returns the errors. */
export async function typecheck(folder, moreOptions = {}) {
  // Not imported, so that only the tests that need it pay for loading it.
  const ts = createRequire(import.meta.url)('typescript');
  const strictness = { strict: true, noUncheckedIndexedAccess: true, skipLibCheck: true, noErrorTruncation: true };
  // The browser's declarations are large, and their globals would hide an undeclared `event` or `status`.
  const platform = { module: 'nodenext', target: 'es2022', lib: ['es2022'], types: ['node'] };
  const compilerOptions = { ...strictness, ...platform, noEmit: true, ...moreOptions };
  const configFile = join(folder, 'tsconfig.json');
  writeFileSync(configFile, JSON.stringify({ compilerOptions }));
  const { options, fileNames, errors } = ts.parseJsonConfigFileContent(
    { compilerOptions },
    ts.sys,
    folder,
    {},
    configFile,
  );

  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.getCurrentDirectory = () => folder;
  host.getSourceFile = (file, ...rest) => {
    if (file.startsWith(`${folder}/`)) return getSourceFile(file, ...rest);
    if (!parsed.has(file)) parsed.set(file, getSourceFile(file, ...rest));
    return parsed.get(file);
  };
  const program = ts.createProgram(fileNames, options, host);
  return [...errors, ...ts.getPreEmitDiagnostics(program)].map((error) => ts.formatDiagnostic(error, host).trimEnd());
}
