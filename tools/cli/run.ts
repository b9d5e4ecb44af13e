import type { Outcome } from '../../framework/index.js';
import type { Overrides } from '../../framework/topology/input/overrides.js';
import { loadTopology } from '../../framework/topology/load.js';
import { chooseNode } from '../loader/choose-node.js';
import { createHost } from '../loader/host.js';
import { compiledModules } from '../loader/modules.js';
import { printWarnings } from '../output/faults.js';
import { LineOutput } from '../output/line-output.js';
import { wantsColour } from '../../framework/io/colour.js';
import { hostNode, type Running } from '../supervisor/hosted-node.js';
import { Supervisor } from '../supervisor/supervisor.js';
import { EXIT, onStopSignal } from './process-end.js';
import { exitStatus, runFor } from './run-for.js';
import type { SimulationOptions } from './simulate.js';

export interface RunOptions extends Overrides, SimulationOptions {
  readonly sim?: boolean;
  readonly node?: string;
  readonly json?: boolean;
  readonly telemetry?: boolean;
}

export async function run(file: string, options: RunOptions): Promise<number> {
  const { set, logLevel, address, port, json = false, telemetry } = options;
  const overrides = { set, logLevel, address, port };
  // Until something runs there is nothing to stop.
  let stop = (): unknown => process.exit(EXIT.clean);
  onStopSignal(() => stop());
  const output = new LineOutput(json, () => stop());

  const texts = {};
  const topology = await loadTopology(file, createHost(texts), overrides);
  const { nodes } = topology;
  printWarnings(topology.warnings);
  const nodeWidth = nodes.length > 1 ? Math.max(...nodes.map(({ name }) => name.length)) : 0;
  const format = { json, telemetry, nodeWidth, colour: wantsColour(process.stdout) };
  const only =
    options.node !== undefined || nodes.length === 1 ? chooseNode(topology, options.node, '--node') : undefined;

  let outcome: Outcome;
  if (options.sim) {
    let interrupted = false;
    stop = () => (interrupted = true);
    const { simulate } = await import('./simulate.js');
    outcome = await simulate(topology, only ? [only] : nodes, options, {
      output,
      format,
      interrupted: () => interrupted,
    });
  } else {
    const running: Running = only
      ? hostNode(only, { output, format })
      : new Supervisor(nodes, { file, overrides, texts, compiled: compiledModules(), output: format }, output);
    stop = () => running.stop();
    outcome = await runFor(running, options.for);
  }
  return exitStatus(outcome, output);
}
