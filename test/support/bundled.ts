import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { ROOT, folderWith } from './files.js';

/**
 * Puts a program and the built tprime into one file, and gives its path. Importing the same code as hundreds of
 * modules is most of a start, and takes a guest kernel many seconds.
 */
export async function bundled(entry) {
  const folder = folderWith({});
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const outfile = join(folder, 'main.mjs');
  const ownUrl = JSON.stringify(pathToFileURL(join(ROOT, 'dist/index.js')));
  await build({
    entryPoints: [resolve(ROOT, entry)],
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
