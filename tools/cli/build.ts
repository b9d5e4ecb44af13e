import { fileURLToPath } from 'node:url';
import type { Overrides } from '../../framework/topology/input/overrides.js';
import { loadTopology } from '../../framework/topology/load.js';
import { describeTopology } from '../console/description.js';
import { createHost } from '../launch/loader/host.js';
import { printWarnings } from './output/faults.js';
import { showStep } from './output/progress.js';
import { printWritten } from './output/written.js';

/** The command line that each executable gets. */
const RUNNER = fileURLToPath(new URL('built-node/main.js', import.meta.url));

export async function build(file: string, options: Overrides & { readonly out: string }): Promise<void> {
  const topology = await loadTopology(file, createHost(), options);
  const { buildTopology } = await import('../build/build.js');
  const runner = { module: RUNNER, description: describeTopology(topology) };
  const { written, warnings } = await buildTopology(topology, file, options.out, runner, showStep);
  printWarnings([...topology.warnings, ...warnings]);
  printWritten(written);
}
