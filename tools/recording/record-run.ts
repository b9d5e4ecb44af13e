import { unmatchedPatterns } from '../../framework/runtime/journal/choice.js';
import type { NodeRuntime } from '../../framework/runtime/node-runtime.js';
import type { TimeSource } from '../../framework/runtime/time-source.js';
import type { Instance, NodePlan } from '../../framework/topology/model.js';
import type { Feed } from '../launch/feed.js';
import { complain } from '../launch/process/complain.js';
import type { Assignment } from '../launch/supervisor/messages.js';
import { CHILD_FLUSH_MS, CHILD_RECORDER_URL, type ChildOptions } from './capture/child-recorder.js';
import { describePlans } from './capture/describe-plans.js';
import { Encoder } from './capture/encoder.js';
import { NodeCapture } from './capture/node-capture.js';
import { rescueAtLastChance } from './capture/rescue.js';
import type { RecordOptions } from './options.js';
import { secretsOf } from './secrets.js';
import { Timeline } from './timeline.js';
import type { Message } from './writer/backlog.js';
import { RecordingWriter, type WriterSurroundings } from './writer/writer.js';

/** In virtual time nothing is lost by waiting, and each timer slows a long simulation. */
const SIMULATED_FLUSH_MS = 1000;
/** How long messages wait to be put in order, which is long enough for each child's parcel to have come. */
const SORTING_MS = 3 * CHILD_FLUSH_MS;

export interface RunToRecord extends Pick<WriterSurroundings, 'disk' | 'timers' | 'warn'> {
  /** The nodes that this command runs. */
  readonly plans: readonly NodePlan[];
  /** Those of the whole topology, where that is at hand: one node can be sent another's secret. */
  readonly instances?: readonly Instance[];
  /** The console's description of the topology. */
  readonly console?: object;
  readonly simulation?: { readonly seed: number; readonly clock: TimeSource };
  /** Whether the nodes run in processes of their own. */
  readonly isSupervised?: boolean;
}

/** Records nodes in this process, in a simulation or in children, to one series of files. */
export interface RunRecorder {
  /** For each life of a node in this process, before it starts. */
  attach(runtime: NodeRuntime, plan: NodePlan): void;
  /** Listens to the supervisor's feed, and gives what its children must be told. */
  supervise(feed: Feed): Assignment['recorder'];
  /** A simulation can outrun the disk. While this is true, it should await `catchUp`. */
  readonly isBehind: boolean;
  catchUp(): Promise<void>;
  /** Call it once the nodes have stopped. It never rejects. */
  close(): Promise<void>;
}

/** Resolves once the file has been made. Rejects with a UsageError. */
export async function recordRun(options: RecordOptions, run: RunToRecord): Promise<RunRecorder> {
  const { plans, simulation, disk, timers, warn = complain } = run;
  const instances = run.instances ?? plans.flatMap((plan) => plan.instances);
  const patterns = options.recordCalls ?? [];
  for (const pattern of unmatchedPatterns(instances, patterns)) warn(`--record-calls ${pattern} matches nothing`);

  const description = {
    ...describePlans(plans, patterns),
    simulated: simulation !== undefined,
    seed: simulation?.seed,
    // The page draws its own graph.
    console: run.console && { ...run.console, drawings: undefined },
  };
  const timeline = new Timeline(simulation?.clock);
  const secrets = secretsOf(instances);
  const sortingMs = run.isSupervised ? SORTING_MS : 0;
  const writer = await RecordingWriter.open(options, description, { timeline, sortingMs, disk, timers, warn });
  const encoder = new Encoder(description, secrets, timeline, writer);
  const captures = new Map<string, NodeCapture>();
  const flushMs = simulation ? SIMULATED_FLUSH_MS : CHILD_FLUSH_MS;
  const flush = (): void => captures.forEach((capture) => capture.flush());
  const endRescue = run.isSupervised || disk ? undefined : rescueAtLastChance(flush, () => writer.saveNow());

  return {
    attach(runtime, plan) {
      captures.get(plan.name)?.abandon();
      captures.set(plan.name, new NodeCapture(runtime, plan, encoder, { patterns, time: timeline.source, flushMs }));
    },
    supervise(feed) {
      feed.on('supervision', ({ event }) => encoder.supervision(event));
      feed.on('parcel', ({ contents }) => {
        for (const message of contents as Message[]) writer.add(message);
      });
      const childOptions: ChildOptions = { patterns, secrets: secrets.values, timeline: timeline.share() };
      return { module: CHILD_RECORDER_URL, options: childOptions };
    },
    get isBehind() {
      return writer.isBehind;
    },
    catchUp: () => writer.catchUp(),
    close() {
      endRescue?.();
      for (const capture of captures.values()) capture.abandon();
      return writer.close();
    },
  };
}
