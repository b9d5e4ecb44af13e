// The commands that write files.

import { escapeControls } from '../../framework/io/index.js';
import { Faults } from '../../framework/topology/fault.js';
import type { Overrides } from '../../framework/topology/input/overrides.js';
import { loadTopology } from '../../framework/topology/load.js';
import { createHost } from '../launch/loader/host.js';
import { runTarget } from '../build/targets.js';
import { printWarnings, shorten } from './output/faults.js';
import { UsageError } from '../launch/usage-error.js';

type Options = Overrides & { readonly out: string };

function report(written: readonly string[], ...advice: string[]): void {
  const lines = [...written.map((path) => `Wrote ${shorten(path)}`), ...advice];
  process.stdout.write(lines.map((line) => `${escapeControls(line)}\n`).join(''));
}

export async function build(file: string, options: Options): Promise<void> {
  const topology = await loadTopology(file, createHost(), options);
  const { buildTopology } = await import('../build/build.js');
  const { written, warnings } = await buildTopology(topology, file, options.out);
  printWarnings([...topology.warnings, ...warnings]);
  report(written);
}

export async function target(file: string, name: string, args: string[], options: Options): Promise<void> {
  const topology = await loadTopology(file, createHost(), options);
  const source = topology.targets.get(name);
  if (!source)
    throw new UsageError(`the topology has no target "${name}".${new Faults().hint(name, topology.targets)}`);
  report(await runTarget(source, topology, options.out, args));
}

export async function newProject(folder: string): Promise<void> {
  const written = (await import('../scaffold/scaffold.js')).newProject(folder);
  const quoted = /^[\w./-]+$/.test(folder) ? folder : `'${folder.replaceAll("'", "'\\''")}'`;
  report(written, '', 'Next:', `  cd ${quoted}`, '  npm install', '  npm test', '  npm start');
}

export async function newComponent(name: string): Promise<void> {
  const { written, type, exported, file } = (await import('../scaffold/scaffold.js')).newComponent(name);
  const instance = exported[0]!.toLowerCase() + exported.slice(1);
  report(
    written,
    '',
    'To run it, add these to your topology:',
    'components:',
    `  - ./components/${file}.ts`,
    'instances:',
    `  ${instance}: { type: ${type} }`,
    'connections:',
    `  - timer.tick -> ${instance}.run`,
  );
}
