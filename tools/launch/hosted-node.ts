import { systemTime } from '../../framework/runtime/time-source.js';
import type { NodePlan } from '../../framework/topology/model.js';
import { startLocalNode, type LocalOptions } from './local-node.js';
import type { NodeHandle, NodeRecord } from './node-handle.js';
import type { LineOutput } from './process/line-output.js';
import { printNode } from '../cli/output/print-node.js';
import type { OutputOptions } from '../cli/output/record-lines.js';

/** A deployment as the command line sees it: one node in this process, or many in processes of their own. */
export type Running = Pick<NodeHandle, 'started' | 'stopped'> & { stop(): unknown };

export interface Hosting {
  readonly output: LineOutput;
  /** Without it, nothing is printed. */
  readonly format: OutputOptions | undefined;
  readonly onRecord?: (record: NodeRecord) => void;
  readonly watch?: readonly string[];
  readonly prepare?: LocalOptions['prepare'];
}

/** Starts a node that has this process to itself. */
export function hostNode(
  plan: NodePlan,
  { output, format, onRecord = () => undefined, watch, prepare }: Hosting,
): NodeHandle {
  let finishPrinting: (() => void) | undefined;
  const node = startLocalNode(plan, onRecord, {
    watch,
    prepare(runtime) {
      finishPrinting = format && printNode(runtime, plan, output, format, systemTime);
      prepare?.(runtime);
      // Unhandled rejections arrive here too.
      process.on('uncaughtException', (error) => runtime.reportUncaught(error));
    },
  });
  return { ...node, stopped: node.stopped.finally(finishPrinting) };
}
