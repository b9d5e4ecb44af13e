// Module hooks apply to one thread, so a worker of the user's starts in worker-entry.ts, which registers them again.

import { syncBuiltinESMExports } from 'node:module';
import { isAbsolute, join, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import threads, { type WorkerOptions } from 'node:worker_threads';
import { TYPESCRIPT_FILE } from './compile.js';
import { packageFolder } from './package-folder.js';
import { findFile } from './resolve.js';

const PATCHED = Symbol.for('tprime.Worker');

function pathOf(script: unknown): string | undefined {
  if (script instanceof URL) return script.protocol === 'file:' ? fileURLToPath(script) : undefined;
  return typeof script === 'string' && (isAbsolute(script) || /^\.\.?[/\\]/.test(script)) ? resolve(script) : undefined;
}

/** The worker's file if it needs the loader. A package's JavaScript does not, nor does tprime's. */
function fileToLoad(script: unknown): string | undefined {
  const path = pathOf(script);
  const file = path === undefined ? undefined : findFile(path);
  if (file === undefined || TYPESCRIPT_FILE.test(file)) return file;
  const isPackaged = file.split(sep).includes('node_modules') || file.startsWith(join(packageFolder(), 'dist', sep));
  return isPackaged ? undefined : file;
}

/** Lets `new Worker(file)` in this thread take what an import can. `onStart` is told each such file. */
export function enableTypeScriptWorkers(onStart?: (file: string) => void): void {
  if (PATCHED in threads.Worker) return;
  threads.Worker = class Worker extends threads.Worker {
    static readonly [PATCHED] = true;

    constructor(script: string | URL, options: WorkerOptions = {}) {
      const file = options.eval ? undefined : fileToLoad(script);
      if (file === undefined) {
        super(script, options);
        return;
      }
      const entry = pathToFileURL(join(packageFolder(), 'dist/tools/launch/loader/worker-entry.js'));
      super(entry, { ...options, argv: [file, ...((options.argv ?? []) as unknown[])] });
      onStart?.(file);
    }
  };
  syncBuiltinESMExports();
}
