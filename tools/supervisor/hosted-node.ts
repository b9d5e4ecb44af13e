import type { Outcome } from '../../framework/index.js';
import { NodeRuntime } from '../../framework/runtime/node-runtime.js';
import type { NodePlan } from '../../framework/topology/model.js';
import type { LineOutput } from '../output/line-output.js';
import { printNode } from '../output/print-node.js';
import type { OutputOptions } from '../output/record-lines.js';

/** A deployment as the command line sees it: one node in this process, or many in processes of their own. */
export interface Running {
  /** Resolves to whether everything started. */
  readonly started: Promise<boolean>;
  readonly stopped: Promise<Outcome>;
  stop(): void;
}

/** Starts a node that has this process to itself. */
export function hostNode(
  plan: NodePlan,
  output: LineOutput,
  options: OutputOptions,
): Running & { runtime: NodeRuntime } {
  const runtime = new NodeRuntime(plan);
  const finishPrinting = printNode(runtime, plan, output, options);
  // Unhandled rejections arrive here too.
  process.on('uncaughtException', (error) => runtime.reportUncaught(error));
  return {
    runtime,
    started: runtime.start().then(
      () => true,
      () => false,
    ),
    stopped: runtime.stopped.finally(finishPrinting),
    stop: () => void runtime.stop(),
  };
}
