import { NodeRuntime, type Surroundings } from '../../framework/runtime/node-runtime.js';
import { snapshot } from '../../framework/runtime/snapshot.js';
import type { NodePlan } from '../../framework/topology/model.js';
import type { NodeHandle, NodeRecord } from './node-handle.js';

export interface LocalOptions {
  readonly watch?: readonly string[];
  readonly surroundings?: Surroundings;
  /** Cuts it off from the world. Without this, a kill is a stop. */
  readonly isolate?: () => void;
  /** Called before it starts. */
  readonly prepare?: (runtime: NodeRuntime) => void;
}

function watchCalls(runtime: NodeRuntime, name: string, onRecord: (record: NodeRecord) => void): void {
  const dot = name.lastIndexOf('.');
  runtime.tap(name.slice(0, dot), name.slice(dot + 1), undefined, (args, portNum) =>
    onRecord({ kind: 'call', name, portNum, args: snapshot(args) }),
  );
}

/** Starts a node in this process. */
export function startLocalNode(
  plan: NodePlan,
  onRecord: (record: NodeRecord) => void,
  options: LocalOptions = {},
): NodeHandle {
  const runtime = new NodeRuntime(plan, options.surroundings);
  let killed = false;
  const pass = (record: NodeRecord): void => void (killed || onRecord(record));
  for (const kind of ['event', 'telemetry', 'log'] as const) runtime.on(kind, pass);
  for (const name of options.watch ?? []) watchCalls(runtime, name, pass);
  options.prepare?.(runtime);

  return {
    started: runtime.start().then(
      () => true,
      () => false,
    ),
    stopped: runtime.stopped,
    command: (name, args) => runtime.command(name, args),
    watch: (name) => Promise.resolve(watchCalls(runtime, name, pass)),
    stopDownTo: (level) => runtime.stopDownTo(level),
    stop: () => runtime.stop(),
    kill() {
      killed = true;
      return options.isolate ? Promise.resolve(options.isolate()) : runtime.stop();
    },
  };
}
