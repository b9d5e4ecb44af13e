import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import type { ModuleSource, Topology } from '../../framework/topology/model.js';
import { messageOf, show } from '../../framework/types/errors.js';
import { isRecord } from '../../framework/types/rules.js';
import { modelOf, type Model } from '../describe/model.js';
import { importModule } from '../launch/loader/modules.js';

type Files = Readonly<Record<string, string | Uint8Array>>;

/** The default export of a target or generator. It may return files to write, by their path under `out`. */
export type Target = (
  model: Model,
  context: { readonly out: string; readonly args: readonly string[] },
) => Files | undefined | Promise<Files | undefined>;

function checkFiles(returned: unknown, out: string): [path: string, content: string | Uint8Array][] {
  if (returned !== undefined && !isRecord(returned))
    throw new Error(`it returned ${show(returned)}, not files by name`);
  return Object.entries(returned ?? {}).map(([name, content]) => {
    const path = resolve(out, name);
    if (!path.startsWith(out + sep)) throw new Error(`${show(name)} is outside the output folder`);
    if (typeof content === 'string' || content instanceof Uint8Array) return [path, content];
    throw new Error(`${show(name)} is ${show(content)}, not text or bytes`);
  });
}

/** Returns the files that it wrote. */
export async function runTarget(
  source: ModuleSource,
  topology: Topology,
  folder: string,
  args: readonly string[],
): Promise<string[]> {
  const out = resolve(folder);
  try {
    const { default: target } = await importModule(source.specifier, source.from);
    if (typeof target !== 'function') throw new Error('its default export must be a function of the model');
    return checkFiles(await (target as Target)(modelOf(topology), { out, args }), out).map(([path, content]) => {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
      return path;
    });
  } catch (error) {
    throw new Error(
      `${source.specifier.startsWith(sep) ? relative('.', source.specifier) : source.specifier} failed: ${messageOf(error)}`,
      { cause: error },
    );
  }
}
