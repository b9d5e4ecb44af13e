// Module hooks, which Node runs on a thread of their own. They let users' files load from any folder.

import { readFileSync } from 'node:fs';
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { MessagePort } from 'node:worker_threads';
import { compileTypeScript } from './compile.js';

export interface HookData {
  /** JavaScript by file URL, from the process that checked the topology. */
  readonly compiled: Readonly<Record<string, string>>;
  /** Receives `[url, javaScript]` for each file compiled here. */
  readonly port: MessagePort;
}

const TYPESCRIPT = /\.m?ts$/;
let data: HookData;

export const initialize: InitializeHook<HookData> = (given) => {
  data = given;
};

export const resolve: ResolveHook = async (written, context, next) => {
  // `import()` cannot be told where to start from, so that comes inside the specifier.
  const request = written.startsWith('tprime-import:') ? new URL(written).searchParams : undefined;
  const specifier = request?.get('specifier') ?? written;
  const parentURL = request?.get('from') ?? context.parentURL;
  const from = async (name: string, parent = parentURL): Promise<Awaited<ReturnType<ResolveHook>>> =>
    next(name, { ...context, parentURL: parent });

  // Always the running copy: a second one would have its own FwBuffer and error classes.
  if (/^tprime($|\/)/.test(specifier)) return from(specifier, import.meta.url);
  try {
    return await from(specifier);
  } catch (error) {
    const attempts = /^zod($|\/)/.test(specifier)
      ? [() => from(specifier, import.meta.url)]
      : typeScriptSpellings(specifier).map((name) => () => from(name));
    for (const attempt of attempts) {
      const found = await attempt().catch(() => undefined);
      if (found) return found;
    }
    throw error;
  }
};

function typeScriptSpellings(specifier: string): string[] {
  if (!/^(\.|\/|file:)/.test(specifier)) return [];
  return /\.m?js$/.test(specifier) ? [specifier.replace(/js$/, 'ts')] : [`${specifier}.ts`, `${specifier}/index.ts`];
}

export const load: LoadHook = async (url, context, next) => {
  if (!url.startsWith('file:') || !TYPESCRIPT.test(new URL(url).pathname)) return next(url, context);
  let source = data.compiled[url];
  if (source === undefined) {
    const file = fileURLToPath(url);
    source = compileTypeScript(file, readFileSync(file));
    data.port.postMessage([url, source]);
  }
  return { format: 'module', source, shortCircuit: true };
};
