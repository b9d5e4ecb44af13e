import { createRequire } from 'node:module';
import { dirname, relative } from 'node:path';
import type { Service, TSError } from 'ts-node';
import { userCache } from './cache.js';
import { compilerVersion, loadTypeScript, saveCompilerCode } from './compiler.js';
import { settingsIn } from './tsconfig.js';

export const TYPESCRIPT_FILE = /\.m?ts$/;

// With ESNext, a file under node_modules would become CommonJS.
const FIXED_OPTIONS = { target: 'ES2022', module: 'Preserve', moduleResolution: 'bundler', types: [] };

/** By their options, as JSON. */
const services = new Map<string, Service>();

function createService(compilerOptions: object): Service {
  const require = createRequire(import.meta.url);
  // ts-node would load it too, but more slowly.
  loadTypeScript();
  return (require('ts-node') as typeof import('ts-node')).create({
    transpileOnly: true,
    skipProject: true,
    // Not whichever version the user's folder has.
    compiler: require.resolve('typescript'),
    compilerOptions,
  });
}

/** Gives an ES module with its source map, without checking the types. The compiler loads only for what is not in the cache. */
export function compileTypeScript(file: string, text: string): string {
  const compilerOptions = { ...FIXED_OPTIONS, ...settingsIn(dirname(file)).emit };
  const options = JSON.stringify(compilerOptions);
  const key = [compilerVersion(), options, file, text].join('\n');
  const cached = userCache().read(key);
  if (cached) return cached.toString();

  if (!services.has(options)) services.set(options, createService(compilerOptions));
  try {
    const code = services.get(options)!.compile(text, file);
    userCache().write(key, code);
    saveCompilerCode();
    return code;
  } catch (error) {
    // Only a plain Error keeps its message on the way back from the hooks' thread.
    // eslint-disable-next-line preserve-caught-error
    throw new Error(describe(file, error as Partial<TSError>));
  }
}

function describe(file: string, { diagnostics, message }: Partial<TSError>): string {
  const name = relative('.', file);
  const [first] = diagnostics ?? [];
  if (!first?.file || first.start === undefined) return `${name}: ${String(message)}`;
  const { line, character } = first.file.getLineAndCharacterOfPosition(first.start);
  const text = typeof first.messageText === 'string' ? first.messageText : first.messageText.messageText;
  return `${name}:${line + 1}:${character + 1}: ${text}`;
}

/** A JSON file as an ES module. Its value is the default export, and each key of an object is also a named one. */
export function compileJson(file: string, text: string): string {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // eslint-disable-next-line preserve-caught-error
    throw new Error(`${relative('.', file)}: ${(error as Error).message}`);
  }
  const keys = typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.keys(value) : [];
  const named = keys
    .filter((key) => /^[A-Za-z_$][\w$]*$/.test(key) && key !== 'default')
    .map((key) => `const _${key} = value.${key}; export { _${key} as ${key} };`);
  return [`const value = JSON.parse(${JSON.stringify(text)});`, 'export default value;', ...named].join('\n');
}
