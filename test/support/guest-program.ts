import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { ROOT, folderWith } from './files.js';

/**
 * Puts a program and the built tprime into one file, and gives its path. A guest kernel takes many seconds to open
 * and import the same code as hundreds of modules.
 */
export async function guestProgram(entry) {
  const folder = folderWith({});
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const outfile = join(folder, 'main.mjs');
  const ownUrl = JSON.stringify(pathToFileURL(join(ROOT, 'dist/index.js')));
  await build({
    entryPoints: [join(ROOT, entry)],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    // Without this, tsconfig.json would have `tprime` mean the sources.
    tsconfigRaw: {},
    external: ['koffi', 'serialport', '@nats-io/*', 'vitest'],
    define: { 'import.meta.url': ownUrl },
    banner: { js: `const require = process.getBuiltinModule('node:module').createRequire(${ownUrl});` },
  });
  return outfile;
}
