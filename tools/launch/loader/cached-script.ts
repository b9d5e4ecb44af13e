import type { Script } from 'node:vm';
import { userCache } from './cache.js';

interface CachedScript {
  readonly script: Script;
  /** Keeps all that V8 has compiled of it so far, unless that is kept already. */
  readonly saveCode: () => void;
}

/** Compiles a script, with V8's code from an earlier start if there is any. `id` must differ whenever `source` does. */
export function compileCached(source: string, filename: string, id: string): CachedScript {
  const key = [filename, id, process.version, process.arch].join('\n');
  const cache = userCache();
  const cachedData = cache.read(key);
  const script = new (process.getBuiltinModule('node:vm').Script)(source, { filename, cachedData });
  let isSaved = !cache.isOn || (cachedData !== undefined && !script.cachedDataRejected);
  function saveCode(): void {
    if (!isSaved) cache.write(key, script.createCachedData());
    isSaved = true;
  }
  return { script, saveCode };
}
