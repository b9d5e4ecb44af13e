import { createRequire } from 'node:module';
import type TypeScript from 'typescript';

const require = createRequire(import.meta.url);

/** tprime's own compiler, not whichever version the user's folder has. It is slow to load, so ask only when it is needed. */
export const loadTypeScript = (): typeof TypeScript => require('typescript') as typeof TypeScript;

/** Part of the key of whatever the compiler has made. */
export const compilerVersion = (): string => (require('typescript/package.json') as { version: string }).version;
