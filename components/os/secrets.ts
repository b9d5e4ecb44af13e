import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { errorCode } from './error-code.js';

// A secret put here by mistake is refused without being shown.
export const variable = z
  .string()
  .regex(/^(?![\da-f]{16})[a-z_]\w{0,63}$/i, 'expected the name of an environment variable, not its value');

/** From the file if there is one, or else from the variable. `key` is the setting's name without File or Env. */
export function readSecret(key: string, file: string | undefined, name?: string): string {
  if (file === undefined) {
    const value = process.env[name!];
    if (value) return value;
    throw new Error(`${key}Env: the environment variable ${name!} is not set`);
  }
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    throw new Error(`${key}File: cannot read ${file} (${errorCode(error)})`, { cause: error });
  }
}
