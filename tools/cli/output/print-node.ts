import type { TextOutput } from '../../../framework/io/index.js';
import type { TimeSource } from '../../../framework/runtime/time-source.js';
import type { NodePlan } from '../../../framework/topology/model.js';
import { printedInstances } from '../../describe/printed-instances.js';
import type { Feed } from '../../launch/feed.js';
import { channelsOf, peerChannelsOf } from '../../launch/sampler.js';
import type { Assignment } from '../../launch/supervisor/messages.js';
import { printRecords } from './print-records.js';
import type { OutputOptions } from './record-lines.js';

/** Prints a node's events, log lines and telemetry. Returns a function to call once it has stopped. */
export function printNode(
  feed: Feed,
  plan: NodePlan,
  output: TextOutput,
  options: OutputOptions,
  time?: TimeSource,
): () => void {
  const shown = options.telemetry ? plan.instances : printedInstances(plan);
  const channels = [...channelsOf(shown), ...peerChannelsOf(plan.instances)];
  return printRecords(feed, { node: plan.name, channels }, output, options, time);
}

// A supervised node prints from inside its own process, for which this file is the ObserverModule.
export { printNode as observe };
export const printerFor = (options: OutputOptions): Assignment['observer'] => ({ module: import.meta.url, options });
