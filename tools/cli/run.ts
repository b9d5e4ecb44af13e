import { wantsColour } from '../../framework/io/colour.js';
import { loadTopology } from '../../framework/topology/load.js';
import type { NodePlan, Topology } from '../../framework/topology/model.js';
import type { SendCommand } from '../console/commander.js';
import type { ConsoleServer } from '../console/server.js';
import { chooseNode } from '../launch/loader/choose-node.js';
import { createHost } from '../launch/loader/host.js';
import { compiledModules } from '../launch/loader/modules.js';
import { printWarnings } from './output/faults.js';
import { LineOutput, errorOutput } from '../launch/process/line-output.js';
import type { OutputOptions } from './output/record-lines.js';
import { hostNode, type Running } from '../launch/hosted-node.js';
import type { Assignment } from '../launch/supervisor/messages.js';
import { Supervisor } from '../launch/supervisor/supervisor.js';
import { UsageError } from '../launch/usage-error.js';
import type { RunningOptions } from './running-options.js';
import { EXIT, onStopSignal } from '../launch/process/process-end.js';
import { exitStatus, runFor } from './run-for.js';
import { simulate, type SimulationOptions } from './simulate.js';

interface RunOptions extends RunningOptions, SimulationOptions {
  readonly sim?: boolean;
  readonly node?: string;
  /** Its port. */
  readonly console?: number;
}

type Commandable = Running & { readonly send: SendCommand };

async function startHere(
  plan: NodePlan,
  output: LineOutput,
  format: OutputOptions,
  served?: ConsoleServer,
): Promise<Commandable> {
  const sampler = served && (await import('../launch/sampler.js'));
  const node = hostNode(plan, {
    output,
    format,
    prepare: (runtime) => sampler?.sampleNode(runtime, plan, (sample) => served!.picture.add(sample)),
  });
  const elsewhere = (name: string): Promise<never> => Promise.reject(new Error(`The node ${name} runs elsewhere`));
  return { ...node, send: (where, name, args) => (where === plan.name ? node.command(name, args) : elsewhere(where)) };
}

async function start(
  topology: Topology,
  only: NodePlan | undefined,
  assignment: Assignment & { readonly output: OutputOptions },
  output: LineOutput,
  consolePort: number | undefined,
): Promise<Running> {
  let served: ConsoleServer | undefined;
  if (consolePort !== undefined) {
    const { serveConsole } = await import('../console/server.js');
    const here = (only ? [only] : topology.nodes).map(({ name }) => name);
    served = await serveConsole(topology, here, consolePort, (...command) => running.send(...command));
  }
  const running: Commandable = only
    ? await startHere(only, output, assignment.output, served)
    : new Supervisor(topology.nodes, { ...assignment, sampled: served !== undefined }, output, served?.picture);
  if (served) (assignment.output.json ? errorOutput : output).write(`Console: ${served.url}\n`);
  return {
    started: running.started,
    stopped: running.stopped.finally(() => served?.close()),
    stop: () => running.stop(),
  };
}

export async function run(file: string, options: RunOptions): Promise<number> {
  const { set, logLevel, implementation, feature, platform, address, port, json = false, telemetry, sim } = options;
  if (!sim && (options.seed ?? options.simLink) !== undefined) throw new UsageError('--seed and --sim-link need --sim');
  const overrides = { set, logLevel, implementation, feature, platform, address, port };
  // Until something runs there is nothing to stop.
  let stop = (): unknown => process.exit(EXIT.clean);
  onStopSignal(() => stop());
  const output = new LineOutput(json, () => stop());

  const texts = {};
  const topology = await loadTopology(file, createHost(texts), { ...overrides, enforce: sim ? 'features' : 'all' });
  const { nodes } = topology;
  printWarnings(topology.warnings);
  const nodeWidth = nodes.length > 1 ? Math.max(...nodes.map(({ name }) => name.length)) : 0;
  const format = { json, telemetry, nodeWidth, colour: wantsColour(process.stdout) };
  const only =
    options.node !== undefined || nodes.length === 1 ? chooseNode(topology, options.node, '--node') : undefined;

  if (sim) {
    let interrupted = false;
    stop = () => (interrupted = true);
    const surroundings = { output, format, interrupted: () => interrupted };
    return exitStatus(await simulate(topology, only ? [only] : nodes, options, surroundings), output);
  }
  const running = await start(
    topology,
    only,
    { file, overrides, texts, compiled: compiledModules(), output: format },
    output,
    options.console,
  );
  stop = () => running.stop();
  return exitStatus(await runFor(running, options.for), output);
}
