// Module hooks for `module.register`, which runs them on a thread of their own.

import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import type { MessagePort } from 'node:worker_threads';
import { ImportRules, type ImportSettings } from './import-rules.js';

export interface HookData extends ImportSettings {
  /** Receives a `Loaded` for each file. */
  readonly port: MessagePort;
}

let rules: ImportRules;

export const initialize: InitializeHook<HookData> = (data) => {
  rules = new ImportRules(data, (loaded) => data.port.postMessage(loaded));
};

export const resolve: ResolveHook = async (written, context, next) => {
  const { specifier, parentURL } = rules.redirect(written, context.parentURL);
  return rules.substitute(await next(specifier, { ...context, parentURL }));
};

export const load: LoadHook = (url, context, next) => {
  const source = rules.sourceOf(url);
  return source === undefined ? next(url, context) : { format: 'module', source, shortCircuit: true };
};
