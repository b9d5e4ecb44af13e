import type { TextOutput } from '../../framework/io/index.js';
import type { NodePlan } from '../../framework/topology/model.js';
import type { Feed } from '../launch/feed.js';
import { hostNode, type Hosting } from '../launch/hosted-node.js';
import type { Running } from '../launch/node-handle.js';
import { printNode } from './output/print-node.js';
import type { OutputOptions } from './output/record-lines.js';

/** Starts one node in this process, and prints what it reports. */
export function runHere(
  plan: NodePlan,
  feed: Feed,
  output: TextOutput,
  format: OutputOptions,
  hosting: Hosting = {},
): Running {
  const finishPrinting = printNode(feed, plan, output, format);
  const node = hostNode(plan, feed, hosting);
  return { ...node, stopped: node.stopped.finally(finishPrinting) };
}
