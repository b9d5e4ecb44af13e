import { createRequire } from 'node:module';
import { relative } from 'node:path';
import type { Service, TSError } from 'ts-node';
import { decodeText } from '../../../framework/io/text-file.js';

let service: Service | undefined;

/** Strips the types without checking them, and ignores any tsconfig. The compiler loads on first use. */
export function compileTypeScript(file: string, bytes: Buffer): string {
  const require = createRequire(import.meta.url);
  service ??= (require('ts-node') as typeof import('ts-node')).create({
    transpileOnly: true,
    skipProject: true,
    // Not whichever version the user's folder has.
    compiler: require.resolve('typescript'),
    // With ESNext, a file under node_modules would become CommonJS.
    compilerOptions: { target: 'ES2022', module: 'Preserve', moduleResolution: 'bundler', types: [] },
  });
  try {
    return service.compile(decodeText(bytes), file);
  } catch (error) {
    // Only a plain Error keeps its message on the way back from this thread.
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
