import { register } from 'node:module';
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { describeError } from '../../../framework/runtime/reporter.js';
import type { HookData } from './hooks.js';

const compiled: Record<string, string> = {};
let fromHooks: MessagePort | undefined;

/** Makes later imports use code that another process compiled. Call it before the first import. */
export function useCompiledModules(modules: Readonly<Record<string, string>>): void {
  Object.assign(compiled, modules);
}

/** The JavaScript of every TypeScript file imported so far, by URL. */
export function compiledModules(): Readonly<Record<string, string>> {
  for (let next; fromHooks && (next = receiveMessageOnPort(fromHooks));) {
    const [url, source] = next.message as [string, string];
    compiled[url] = source;
  }
  return compiled;
}

function registerHooks(): MessagePort {
  const { port1, port2 } = new MessageChannel();
  const data: HookData = { compiled, port: port2 };
  register('./hooks.js', { parentURL: import.meta.url, data, transferList: [port2] });
  process.setSourceMapsEnabled(true);
  return port1;
}

/** Imports a user's file or package as `fromFile` would. */
export async function importModule(specifier: string, fromFile: string): Promise<Record<string, unknown>> {
  // Where vitest loads tprime itself, as it does a linked copy, it has to load the components too.
  if ('env' in import.meta) return (await import(/* @vite-ignore */ specifier)) as Record<string, unknown>;
  fromHooks ??= registerHooks();
  const request = new URLSearchParams({
    specifier: isAbsolute(specifier) ? pathToFileURL(specifier).href : specifier,
    from: pathToFileURL(fromFile).href,
  });
  try {
    return (await import(`tprime-import:?${request.toString()}`)) as Record<string, unknown>;
  } catch (error) {
    throw new Error(describeError(error), { cause: error });
  }
}
