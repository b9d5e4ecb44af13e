import type { NodePlan } from '../../framework/topology/model.js';
import type { Feed } from './feed.js';
import { startLocalNode, type LocalOptions } from './local-node.js';
import type { NodeHandle } from './node-handle.js';

/** Starts a node that has this process to itself, and so answers for any error that reaches the process. */
export function hostNode(plan: NodePlan, feed: Feed, options: Pick<LocalOptions, 'isSendingSample'> = {}): NodeHandle {
  return startLocalNode(plan, feed, {
    ...options,
    prepare(runtime) {
      // Unhandled rejections arrive here too.
      process.on('uncaughtException', (error) => runtime.reportUncaught(error));
    },
  });
}
