import type { NodePlan } from '../../framework/topology/model.js';
import type { Feed } from './feed.js';
import { isBeingDebugged } from './inspect.js';
import { startLocalNode, type LocalOptions } from './local-node.js';
import type { NodeHandle } from './node-handle.js';
import { startWatchdog } from './watchdog/watchdog.js';

/** Node keeps ten, of which the framework's own can take most. */
const STACK_FRAMES = 50;

export interface Hosting extends Pick<LocalOptions, 'isSendingSample' | 'debugging' | 'prepare'> {
  /** The id of the process that it must not outlive. */
  readonly supervisor?: number;
}

/** Starts a node that has this process to itself, and so answers for a hang, and for any error that reaches the process. */
export function hostNode(plan: NodePlan, feed: Feed, { supervisor, ...options }: Hosting = {}): NodeHandle {
  Error.stackTraceLimit = Math.max(Error.stackTraceLimit, STACK_FRAMES);
  return startLocalNode(plan, feed, {
    ...options,
    debugging: options.debugging === true || isBeingDebugged(),
    prepare(runtime) {
      // Unhandled rejections arrive here too.
      process.on('uncaughtException', (error) => runtime.reportUncaught(error));
      startWatchdog(
        plan,
        ({ ms, place }) => runtime.reportStall(ms, place.split('\n')[0] || 'in code that could not be found'),
        supervisor,
      );
      options.prepare?.(runtime);
    },
  });
}
