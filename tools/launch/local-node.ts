import { realDisk } from '../../components/os/disk/real-disk.js';
import type { Surroundings } from '../../framework/runtime/create-services.js';
import { NodeRuntime } from '../../framework/runtime/node-runtime.js';
import { snapshot } from '../../framework/runtime/snapshot.js';
import type { NodePlan } from '../../framework/topology/model.js';
import { instanceOf, memberOf } from '../describe/names.js';
import type { Feed, FeedRecord } from './feed.js';
import type { NodeHandle } from './node-handle.js';
import { sampleNode } from './sampler.js';

export interface LocalOptions {
  readonly surroundings?: Surroundings;
  /** A debugger may hold it or its peers. */
  readonly debugging?: boolean;
  /** Cuts it off from the world. Without this, a kill is a stop. */
  readonly isolate?: () => void;
  /** Whether the last sample is still on its way, in which case the next has to wait. */
  readonly isSendingSample?: () => boolean;
  /** Called before it starts. */
  readonly prepare?: (runtime: NodeRuntime) => void;
}

/** Starts a node in this process. */
export function startLocalNode(plan: NodePlan, feed: Feed, options: LocalOptions = {}): NodeHandle {
  const runtime = new NodeRuntime(plan, options.surroundings ?? { disk: realDisk, debugging: options.debugging });
  let killed = false;

  function publish(record: FeedRecord): void {
    if (!killed) feed.publish(record);
  }

  function watch(name: string): void {
    runtime.tap(instanceOf(name), memberOf(name), undefined, (args, portNum) =>
      publish({ kind: 'call', node: plan.name, name, portNum, args: snapshot(args) }),
    );
  }

  for (const kind of ['event', 'telemetry', 'log'] as const) runtime.on(kind, publish);
  for (const output of feed.watchedOn(plan.name)) watch(output);
  if (feed.wanted.includes('sample')) sampleNode(runtime, plan, publish, options.isSendingSample);
  feed.attach(plan.name, {
    command: (name, args) => runtime.command(name, args),
    watch: (output) => Promise.resolve(watch(output)),
  });
  options.prepare?.(runtime);

  return {
    started: runtime.start().then(
      () => true,
      () => false,
    ),
    stopped: runtime.stopped,
    stopDownTo: (level) => runtime.stopDownTo(level),
    stop: () => runtime.stop(),
    kill() {
      killed = true;
      return options.isolate ? Promise.resolve(options.isolate()) : runtime.stop();
    },
  };
}
