// The commands that print something about a topology for another program to read.

import { isComponent } from '../../framework/component/definition.js';
import { escapeControls } from '../../framework/io/index.js';
import type { Overrides } from '../../framework/topology/input/overrides.js';
import { loadTopology } from '../../framework/topology/load.js';
import type { Topology } from '../../framework/topology/model.js';
import { writeDictionary } from '../describe/dictionary/dictionary.js';
import { toDot, toMermaid, toSvg } from '../describe/graph/formats.js';
import { graphOf } from '../describe/graph/graph.js';
import { createHost } from '../launch/loader/host.js';
import { importModule } from '../launch/loader/modules.js';
import { settingsOf } from '../describe/configuration.js';
import { topologySchema } from '../describe/json-schema.js';
import { modelOf } from '../describe/model.js';
import { printWarnings, shorten } from './output/faults.js';
import { LineOutput } from '../launch/process/line-output.js';
import { toJson } from './output/record-lines.js';

/** What a user's module prints while loading goes to standard error. */
async function print(produce: () => Promise<string>): Promise<void> {
  const output = new LineOutput(true, () => undefined);
  await output.writeAndWait(await produce());
}

/** A description is the same on any machine. */
const load = (file: string, overrides: Overrides): Promise<Topology> =>
  loadTopology(file, createHost(), { ...overrides, enforce: 'features' });

export function dict(file: string, options: Overrides): Promise<void> {
  return print(async () => {
    const { text, warnings } = writeDictionary(await load(file, options), file);
    printWarnings(warnings);
    return text;
  });
}

const FORMATS = { mermaid: toMermaid, dot: toDot, svg: toSvg };

export function graph(
  file: string,
  options: Overrides & { format: keyof typeof FORMATS; patterns?: boolean },
): Promise<void> {
  return print(async () =>
    FORMATS[options.format](graphOf(modelOf(await load(file, options)), options.patterns ?? false)),
  );
}

export function config(file: string, options: Overrides & { json?: boolean }): Promise<void> {
  return print(async () => {
    const lines = settingsOf(await load(file, options)).map((setting) => {
      if (options.json) return toJson(setting);
      const place = setting.file === undefined ? '' : `, ${shorten(setting.file)}:${setting.line ?? 1}`;
      return `${`${setting.key} = ${toJson(setting.value)}`.padEnd(48)}  # ${setting.from}${place}`;
    });
    return lines.map((line) => `${escapeControls(line)}\n`).join('');
  });
}

export function schema(file: string | undefined): Promise<void> {
  return print(async () => {
    const host = createHost();
    const components = [...host.builtIns];
    for (const { specifier, from } of file === undefined ? [] : (await load(file, {})).modules)
      components.push(...Object.values(await importModule(specifier, from)).filter(isComponent));
    return `${JSON.stringify(topologySchema(host, components), undefined, 2)}\n`;
  });
}
