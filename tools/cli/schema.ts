import { isComponent, type Component } from '../../framework/component/definition.js';
import { topologySchema } from '../describe/json-schema.js';
import { createHost } from '../launch/loader/host.js';
import { importModule } from '../launch/loader/modules.js';
import { loadToDescribe, printResult } from './describing.js';

export function schema(file: string | undefined): Promise<void> {
  return printResult(async () => {
    const components: Component[] = [];
    const modules = file === undefined ? [] : (await loadToDescribe(file, {})).modules;
    for (const { specifier, from } of modules)
      components.push(...Object.values(await importModule(specifier, from)).filter(isComponent));
    return `${JSON.stringify(await topologySchema(createHost(), components), undefined, 2)}\n`;
  });
}
