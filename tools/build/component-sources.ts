import * as builtIns from '../../components/index.js';
import { isComponent } from '../../framework/component/definition.js';
import { RuntimeComponent } from '../../framework/component/runtime-component.js';
import type { Component } from '../../framework/index.js';
import type { ModuleSource, Topology } from '../../framework/topology/model.js';
import { isRecord } from '../../framework/types/rules.js';
import { importsOf } from '../launch/loader/locate.js';
import { importModule } from '../launch/loader/modules.js';
import { builtFile } from './paths.js';

export interface ComponentSource extends ModuleSource {
  /** The name of an export, and then the keys that lead from it to the component. */
  readonly path: readonly string[];
}

/** For each component, the narrowest module that gives it, so that a node takes in nothing of the others. */
export async function findSources({ modules, files }: Topology): Promise<Map<Component, ComponentSource>> {
  const sources = new Map<Component, ComponentSource>();
  const note = (value: unknown, source: ModuleSource, path: string[]): void => {
    if (isComponent(value) && !sources.has(value)) sources.set(value, { ...source, path });
  };
  const scan = (exported: object, source: ModuleSource): void => {
    for (const [name, value] of Object.entries(exported)) note(value, source, [name]);
  };
  const own = (path: string): ModuleSource => ({ specifier: builtFile(path), from: builtFile(path) });
  scan(builtIns, own('components/index.js'));
  scan({ RuntimeComponent }, own('framework/component/runtime-component.js'));

  const programs = [...files.keys()].filter((file) => /\.m?[jt]s$/i.test(file));
  const imported = programs.flatMap((from) => importsOf(from).map((specifier) => ({ specifier, from })));
  for (const source of modules) scan(await importModule(source.specifier, source.from), source);
  // One that gives only types may not load at all.
  for (const source of imported) scan(await importModule(source.specifier, source.from).catch(() => ({})), source);

  // What is left was made inside a topology's own module.
  for (const file of programs) {
    for (const [name, topology] of Object.entries(await importModule(file, file))) {
      const instances = isRecord(topology) && isRecord(topology.instances) ? Object.entries(topology.instances) : [];
      for (const [instance, entry] of instances)
        note((entry as { type?: unknown }).type, { specifier: file, from: file }, [
          name,
          'instances',
          instance,
          'type',
        ]);
    }
  }
  return sources;
}
