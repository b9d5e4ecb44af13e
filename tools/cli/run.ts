import { wantsColour } from '../../framework/io/colour.js';
import { loadTopology } from '../../framework/topology/load.js';
import type { Topology } from '../../framework/topology/model.js';
import { Feed } from '../launch/feed.js';
import { FIRST_INSPECTOR_PORT, openInspector } from '../launch/inspect.js';
import { chooseNode } from '../launch/loader/choose-node.js';
import { createHost } from '../launch/loader/host.js';
import { compiledModules } from '../launch/loader/modules.js';
import { runningBundle } from '../launch/loader/running-bundle.js';
import type { Running } from '../launch/node-handle.js';
import { LineOutput, errorOutput } from '../launch/process/line-output.js';
import { EXIT, onStopSignal } from '../launch/process/process-end.js';
import type { Assignment } from '../launch/supervisor/messages.js';
import { Supervisor } from '../launch/supervisor/supervisor.js';
import { UsageError } from '../launch/usage-error.js';
import type { RunRecorder, RunToRecord } from '../recording/record-run.js';
import type { Access } from './access.js';
import { printWarnings } from './output/faults.js';
import { printerFor } from './output/print-node.js';
import { eventLine, nodeWidthFor, type OutputOptions } from './output/record-lines.js';
import { exitStatus, runFor } from './run-for.js';
import { runHere } from './run-here.js';
import { checkRecordOptions } from './record-options.js';
import type { RunningOptions } from './running-options.js';
import type { SimulationOptions } from './simulation-options.js';
import { WatchedRun } from './watch/watched-run.js';

interface RunOptions extends RunningOptions, SimulationOptions {
  readonly sim?: boolean;
  readonly watch?: boolean;
  readonly node?: string;
  /** One node, or all. */
  readonly inspect?: string | true;
  /** Its port. */
  readonly console?: number;
}

type Checked = Pick<Assignment, 'file' | 'overrides' | 'texts' | 'inspectorPorts' | 'recorder'>;

/** A node's port depends only on its place in the topology, so that a debugger finds it again after a restart. */
function inspectorPortsOf(topology: Topology, wanted: string | true): Record<string, number> {
  const chosen = wanted === true ? topology.nodes : [chooseNode(topology, wanted, '--inspect')];
  return Object.fromEntries(chosen.map(({ name }, index) => [name, FIRST_INSPECTOR_PORT + index]));
}

/** Starts each node in a process of its own. */
function supervise(
  { nodes }: Topology,
  checked: Checked,
  feed: Feed,
  output: LineOutput,
  format: OutputOptions,
  watched: WatchedRun | undefined,
): Running {
  feed.on('supervision', ({ event }) => output.write(eventLine(event, format)));
  const assignment = {
    ...checked,
    compiled: compiledModules(),
    exclusiveOutput: format.json,
    inheritsFlags: true,
    reportsFiles: watched !== undefined,
    observer: printerFor(format),
  };
  return new Supervisor(nodes, feed, assignment, output, (files) => watched?.uses(files));
}

export async function run(file: string, options: RunOptions): Promise<number> {
  const { set, logLevel, implementation, feature, platform, address, port, json = false, telemetry, sim } = options;
  if (!sim && (options.seed ?? options.simLink) !== undefined) throw new UsageError('--seed and --sim-link need --sim');
  if (sim && options.control !== undefined)
    throw new UsageError('--control needs real time, so it cannot go with --sim');
  checkRecordOptions(options);
  const overrides = { set, logLevel, implementation, feature, platform, address, port };
  // Until something runs there is nothing to stop.
  let stop = (): unknown => process.exit(EXIT.clean);
  const watched = options.watch ? WatchedRun.ofThisProcess(() => stop()) : undefined;
  if (options.watch && !watched) return (await import('./watch/watch.js')).watch(file, options.for !== undefined);
  onStopSignal(() => stop());
  const output = new LineOutput(json, () => stop());
  if (!sim) output.neverBlock();

  const texts = {};
  const host = createHost(texts);
  const topology = await loadTopology(file, watched?.observing(host) ?? host, {
    ...overrides,
    enforce: sim ? 'features' : 'all',
  });
  watched?.loaded(topology);
  const { nodes } = topology;
  printWarnings(topology.warnings);
  const nodeWidth = nodeWidthFor(nodes.map(({ name }) => name));
  const format = { json, telemetry, nodeWidth, colour: wantsColour(process.stdout) };
  const only =
    options.node !== undefined || nodes.length === 1 ? chooseNode(topology, options.node, '--node') : undefined;

  const inspectorPorts = options.inspect === undefined ? undefined : inspectorPortsOf(topology, options.inspect);
  const runsHere = sim === true || only !== undefined;
  const ownPort = only ? inspectorPorts?.[only.name] : inspectorPorts && FIRST_INSPECTOR_PORT;
  if (runsHere && ownPort !== undefined) await openInspector(ownPort);

  const plans = only ? [only] : nodes;
  async function record(how: Pick<RunToRecord, 'simulation' | 'isSupervised'>): Promise<RunRecorder | undefined> {
    if (options.record === undefined) return undefined;
    const { recordTopology } = await import('./record.js');
    return recordTopology(topology, options, { plans, ...how }, watched);
  }

  if (sim) {
    let interrupted = false;
    stop = () => {
      interrupted = true;
    };
    const surroundings = { output, format, interrupted: () => interrupted, record };
    const { simulate } = await import('./simulate.js');
    return exitStatus(await simulate(topology, plans, options, surroundings), output);
  }

  const feed = new Feed(nodes[0]!.directory);
  let access: Access = {};
  if (options.console !== undefined || options.control !== undefined) {
    const { openAccess } = await import('./access.js');
    const here = plans.map(({ name }) => name);
    const { consolePort = options.console, token } = watched?.brief ?? {};
    access = await openAccess(topology, here, feed, { controlPath: options.control, consolePort, token });
  }
  const { control, page } = access;
  const recorder = await record({ isSupervised: !only }).catch(async (error: unknown) => {
    await Promise.all([control?.close(), page?.close()]);
    throw error;
  });
  runningBundle?.saveCode();
  const running = only
    ? runHere(only, feed, output, format, {
        debugging: inspectorPorts !== undefined,
        supervisor: watched?.brief.watcher,
        prepare: (runtime) => recorder?.attach(runtime, only),
      })
    : supervise(
        topology,
        { file, overrides, texts, inspectorPorts, recorder: recorder?.supervise(feed) },
        feed,
        output,
        format,
        watched,
      );
  if (page) {
    const forPeople = json ? errorOutput : output;
    forPeople.write(`Console: ${page.url}\n`);
    watched?.servesConsole(page.url);
  }
  if (control) void running.started.then(control.open);
  stop = () => running.stop();
  const outcome = await runFor(running, options.for);
  await Promise.all([control?.close(), page?.close(), recorder?.close()]);
  return exitStatus(outcome, output);
}
