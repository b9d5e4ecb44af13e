import Module, { type LoadHookContext, type ResolveHookContext } from 'node:module';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import type { HookData } from './hooks.js';
import { ImportRules, type ImportSettings, type Loaded } from './import-rules.js';
import { NODE_VERSION } from './node-version.js';

/** `module.registerHooks`, which Node 20 and its types lack. */
interface InThreadHooks {
  registerHooks(hooks: {
    resolve(specifier: string, context: ResolveHookContext, next: Next<ResolveHookContext, { url: string }>): object;
    load(url: string, context: LoadHookContext, next: Next<LoadHookContext, object>): object;
  }): void;
}
type Next<Context, Result> = (name: string, context: Context) => Result;

/** Gives the files that have been loaded since it was last called. */
export type TakeLoaded = () => Loaded[];

/** Earlier versions have `registerHooks` too, but with it they load some CommonJS packages wrongly. */
function hasInThreadHooks(): boolean {
  const { major, minor } = NODE_VERSION;
  return major >= 26 || (major === 24 && minor >= 13);
}

/** Makes this thread's imports follow ImportRules. */
export function registerImportRules(settings: ImportSettings): TakeLoaded {
  return hasInThreadHooks() ? registerInThread(settings) : registerOnOwnThread(settings);
}

function registerInThread(settings: ImportSettings): TakeLoaded {
  const loaded: Loaded[] = [];
  const rules = new ImportRules(settings, (file) => loaded.push(file));
  // These hooks also see `require`, which is left alone so that it is the same on every version.
  const isRequire = ({ conditions }: { conditions: string[] }): boolean => conditions.includes('require');
  (Module as unknown as InThreadHooks).registerHooks({
    resolve(written, context, next) {
      if (isRequire(context)) return next(written, context);
      const { specifier, parentURL } = rules.redirect(written, context.parentURL);
      return rules.substitute(next(specifier, { ...context, parentURL }));
    },
    load(url, context, next) {
      const source = isRequire(context) ? undefined : rules.sourceOf(url);
      return source === undefined ? next(url, context) : { format: 'module', source, shortCircuit: true };
    },
  });
  return () => loaded.splice(0);
}

function registerOnOwnThread(settings: ImportSettings): TakeLoaded {
  const { port1, port2 } = new MessageChannel();
  const data: HookData = { ...settings, port: port2 };
  // hooks.ts with its imports in one file, since this thread waits while the other loads them.
  Module.register('../../bundle/hooks.js', { parentURL: import.meta.url, data, transferList: [port2] });
  return () => {
    const loaded: Loaded[] = [];
    for (let next = receiveMessageOnPort(port1); next; next = receiveMessageOnPort(port1))
      loaded.push(next.message as Loaded);
    return loaded;
  };
}
