import { build } from 'esbuild';
import { createHash } from 'node:crypto';
import { asComment } from './inside/program-comment.js';
import { builtFile } from './paths.js';

export const MARK = '#!/usr/bin/env node\n// A node built by tprime.\n';

/** It needs no `require`, since a file with no extension is a module or a script by whichever package.json is above it. */
async function launcher(program: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [builtFile('tools/build/inside/launcher.js')],
    bundle: true,
    write: false,
    format: 'iife',
    platform: 'node',
    minify: true,
    lineLimit: 200,
    tsconfigRaw: {},
    define: { __programId: JSON.stringify(createHash('sha256').update(program).digest('hex')) },
  });
  return outputFiles[0]!.text;
}

/** The text of a node's executable. `program` is a function expression, and takes what to call once the node is made. */
export async function executableOf(program: string): Promise<string> {
  // V8 cannot run `import()` from cached code.
  if (/\bimport\s*\(/.test(program)) return `${program}(() => undefined);\n`;
  return `${MARK}${await launcher(program)}${asComment(program)}\n`;
}
