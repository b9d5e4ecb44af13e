// Whatever a node does, this hands over a bounded sample of it five times a second.

import type { NodeRuntime } from '../../framework/runtime/node-runtime.js';
import { endpointName, type NodePlan } from '../../framework/topology/model.js';
import type { ShownChannel } from './channel-display.js';
import { SAMPLE_PERIOD_MS, SampleBuilder } from './sample-builder.js';
import type { Sample } from './sample.js';

/** The channels of the deployments that some hubs join, which are named in full already. */
export function peerChannelsOf(instances: NodePlan['instances']): [string, ShownChannel][] {
  return instances.flatMap(({ peer }) => peer?.channels ?? []).map((channel) => [channel.name, channel]);
}

/** The channels of some instances, by their full names. */
export function channelsOf(instances: NodePlan['instances']): [string, ShownChannel][] {
  return instances.flatMap(({ name, component }) =>
    Object.entries(component.definition.dictionary.telemetry).map(([channel, spec]): [string, ShownChannel] => [
      `${name}.${channel}`,
      spec,
    ]),
  );
}

/** Counts the calls on each connection. The function that it returns gives the counts since it was last called. */
export function countCalls(runtime: NodeRuntime, plan: NodePlan): () => Sample['calls'] {
  const counters = plan.connections.map(({ from }) => {
    const counter = { output: endpointName(from), count: 0 };
    runtime.tap(from.instance.name, from.port.name, from.index, () => counter.count++);
    return counter;
  });
  return () => {
    const calls = counters.filter(({ count }) => count > 0).map(({ output, count }) => [output, count] as const);
    for (const counter of counters) counter.count = 0;
    return calls;
  };
}

/** Call it before the node starts. No sample is taken while `isSending` says that the one before is on its way. */
export function sampleNode(
  runtime: NodeRuntime,
  plan: NodePlan,
  send: (sample: Sample) => void,
  isSending = (): boolean => false,
): void {
  const channels = [...channelsOf(plan.instances), ...peerChannelsOf(plan.instances)];
  const builder = new SampleBuilder(plan.name, channels, performance.now());
  const takeCalls = countCalls(runtime, plan);
  runtime.on('event', (record) => builder.addLine(record));
  runtime.on('log', (record) => builder.addLine(record));
  runtime.on('telemetry', ({ name, value }) => builder.addValue(name, value, performance.now()));

  function sample(running: boolean): void {
    send(builder.take(performance.now(), { running, calls: takeCalls(), loads: runtime.loads() }));
  }

  const timer = setInterval(() => {
    if (!isSending()) sample(true);
  }, SAMPLE_PERIOD_MS).unref();
  void runtime.stopped.then(() => {
    clearInterval(timer);
    sample(false);
  });
}
