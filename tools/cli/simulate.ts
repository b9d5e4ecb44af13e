import type { Outcome } from '../../framework/index.js';
import type { NodePlan, Topology } from '../../framework/topology/model.js';
import { Feed } from '../launch/feed.js';
import type { LineOutput } from '../launch/process/line-output.js';
import { DEFAULT_SEED, Simulator } from '../launch/simulator.js';
import { stopInOrder } from '../launch/stop-in-order.js';
import type { RunRecorder, RunToRecord } from '../recording/record-run.js';
import { printNode } from './output/print-node.js';
import { Progress } from './output/progress.js';
import type { OutputOptions } from './output/record-lines.js';
import type { SimulationOptions } from './simulation-options.js';

const BATCH_CHARACTERS = 32 * 1024;
const SLICE_MS = 10_000;

interface Surroundings {
  readonly output: LineOutput;
  readonly format: OutputOptions;
  readonly interrupted: () => boolean;
  /** Begins the recording, if one was asked for. */
  readonly record?: (how: Pick<RunToRecord, 'simulation'>) => Promise<RunRecorder | undefined>;
}

/** Runs `plans` in virtual time until the time is up, a node fails, or `interrupted` says so. */
export async function simulate(
  topology: Topology,
  plans: readonly NodePlan[],
  options: SimulationOptions,
  { output, format, interrupted, record }: Surroundings,
): Promise<Outcome> {
  const simulator = new Simulator(topology, options.seed ?? DEFAULT_SEED, options.simLink);
  const { clock } = simulator.world;
  const recorder = await record?.({ simulation: simulator.world });
  const progress = new Progress(options.for);
  let lines = '';
  let failure: string | undefined;

  /**
   * Writes what has been collected. It waits for the reader and the disk, since a dropped line or record would make two
   * runs differ.
   */
  async function flush(): Promise<void> {
    if (lines !== '') progress.clear();
    await output.writeAndWait(lines);
    lines = '';
    await recorder?.catchUp();
  }

  const feed = new Feed(topology.nodes[0]!.directory);
  const batch = { write: (text: string) => (lines += text) };
  const finishers: (() => void)[] = [];
  const nodes = plans.map((plan) => {
    finishers.push(printNode(feed, plan, batch, { ...format, utc: true }, clock));
    const node = simulator.start(plan, feed, { prepare: (runtime) => recorder?.attach(runtime, plan) });
    void node.stopped.then((outcome) => {
      if (!outcome.ok) failure ??= `node ${plan.name}: ${outcome.reason}`;
    });
    return node;
  });

  const mustEnd = (): boolean => failure !== undefined || interrupted();
  await simulator.settle(Promise.all(nodes.map(({ started }) => started)), Infinity, 'the start');
  const end = clock.now() + (options.for ?? Infinity);
  const mustPause = (): boolean => mustEnd() || lines.length > BATCH_CHARACTERS || recorder?.isBehind === true;
  // After a pause at the very end, work that is due at that moment has still to run.
  let hasWorkDue = true;
  while (!mustEnd() && (hasWorkDue || clock.now() < end)) {
    hasWorkDue = await clock.run(Math.max(0, Math.min(SLICE_MS, end - clock.now())), mustPause);
    await flush();
    progress.show(clock.now());
  }
  await simulator.settle(stopInOrder(nodes), Infinity, 'the stop');
  for (const finish of finishers) finish();
  await flush();
  await recorder?.close();
  progress.clear();
  return failure === undefined ? { ok: true } : { ok: false, reason: `${failure} (seed ${simulator.world.seed})` };
}
