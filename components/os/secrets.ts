import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { z } from 'zod';
import { errorCode } from './error-code.js';

// A secret put here by mistake is refused without being shown.
export const variable = z
  .string()
  .regex(/^(?![\da-f]{16})[a-z_]\w{0,63}$/i, 'expected the name of an environment variable, not its value');

/** Whether the part of a path that does not exist could be the secret itself, pasted where its file's name belongs. */
function mayBeTheSecret(key: string, file: string): boolean {
  let existing = file;
  while (!existsSync(existing) && dirname(existing) !== existing) existing = dirname(existing);
  const missing = relative(existing, file);
  if (/[^\w./-]|[a-z\d]{16}/i.test(missing)) return true;
  // These can be any word.
  return ['password', 'token'].includes(key) && /^[^./]+$/.test(missing);
}

/** From the file if there is one, or else from the variable. `key` is the setting's name without File or Env. */
export function readSecret(key: string, file: string | undefined, name?: string): string {
  if (file === undefined) {
    const value = process.env[name!];
    if (value) return value;
    throw new Error(`${key}Env: the environment variable ${name!} is not set`);
  }
  let code: string;
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    // Only the code is kept, since the error's message has the path in it.
    code = errorCode(error);
  }
  const shown = mayBeTheSecret(key, file) ? 'the file, whose name is not shown in case it is the secret itself' : file;
  throw new Error(`${key}File: cannot read ${shown} (${code})`);
}
