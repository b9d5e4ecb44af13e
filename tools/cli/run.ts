import { systemTime } from '../../framework/runtime/time-source.js';
import type { Overrides } from '../../framework/topology/input/overrides.js';
import { loadTopology } from '../../framework/topology/load.js';
import { chooseNode } from '../loader/choose-node.js';
import { createHost } from '../loader/host.js';
import { compiledModules } from '../loader/modules.js';
import { printWarnings } from '../output/faults.js';
import { LineOutput } from '../output/line-output.js';
import { complain, wantsColour } from '../output/terminal.js';
import { hostNode, type Running } from '../supervisor/hosted-node.js';
import { Supervisor } from '../supervisor/supervisor.js';
import { EXIT, onStopSignal } from './process-end.js';

export interface RunOptions extends Overrides {
  readonly node?: string;
  readonly for?: number;
  readonly json?: boolean;
  readonly telemetry?: boolean;
}

export async function run(file: string, options: RunOptions): Promise<number> {
  const { set, address, port, json = false, telemetry } = options;
  const overrides = { set, address, port };
  // Until something runs there is nothing to stop.
  let stop = (): void => process.exit(EXIT.clean);
  onStopSignal(() => stop());
  const output = new LineOutput(json, () => stop());

  const texts = {};
  const topology = await loadTopology(file, createHost(texts), overrides);
  const { nodes } = topology;
  printWarnings(topology.warnings);
  const nodeWidth = nodes.length > 1 ? Math.max(...nodes.map(({ name }) => name.length)) : 0;
  const format = { json, telemetry, nodeWidth, colour: wantsColour(process.stdout) };
  const running: Running =
    options.node !== undefined || nodes.length === 1
      ? hostNode(chooseNode(topology, options.node, '--node'), output, format)
      : new Supervisor(nodes, { file, overrides, texts, compiled: compiledModules(), output: format }, output);
  stop = () => running.stop();

  const timer = (await running.started) ? systemTime.after(options.for ?? Infinity, stop) : undefined;
  const outcome = await running.stopped;
  timer?.cancel();
  output.reportDropped();
  if (outcome.ok) return EXIT.clean;
  complain(`stopped after a failure: ${outcome.reason}`);
  return EXIT.failure;
}
