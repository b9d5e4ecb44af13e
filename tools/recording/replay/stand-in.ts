// An instance of today's code on a node where nothing leads anywhere.

import { MemoryDisk } from '../../../components/os/disk/memory-disk.js';
import { RuntimeComponent } from '../../../framework/component/runtime-component.js';
import { mapMembers } from '../../../framework/component/spec.js';
import { createServices } from '../../../framework/runtime/create-services.js';
import type { Boundary } from '../../../framework/runtime/journal/boundary.js';
import { setUpBehind, type Circumstances } from '../../../framework/runtime/journal/tap-component.js';
import type { AnyContext, AnyOutput } from '../../../framework/runtime/journal/tap-context.js';
import type { TimeSource } from '../../../framework/runtime/time-source.js';
import { construct } from '../../../framework/runtime/wiring.js';
import { World } from '../../../framework/simulation/world.js';
import type { Instance, NodePlan } from '../../../framework/topology/model.js';
import type { ReplayObserver } from './findings.js';
import type { Readings } from './readings.js';

interface StandIn {
  /** Today's, with the name of the node that it was recorded on. */
  readonly instance: Instance;
  /** Today's plan for its node. */
  readonly plan: NodePlan;
  readonly boundary: Boundary;
  readonly circumstances: Circumstances;
  readonly readings: Readings;
  /** It is given today's defaults, and is then what the component sees as `params`. */
  readonly parameters: Record<string, unknown>;
  readonly observer: ReplayObserver | undefined;
}

const ignore = (): void => undefined;

/** Its timers never fire, since the recording says when they did. */
function stoppedTime(readings: Readings): TimeSource {
  const never = (): { cancel(): void } => ({ cancel: ignore });
  return { now: () => readings.nowMs, time: () => readings.time, after: never, defer: never };
}

function deadEnd(target: string | undefined): AnyOutput {
  return Object.assign(() => undefined, { connected: target !== undefined, target }) as unknown as AnyOutput;
}

function detached(context: AnyContext, { boundary, circumstances, parameters }: StandIn): AnyContext {
  for (const [name, value] of Object.entries(context.params)) {
    parameters[name] = value;
    boundary.handler(`params.${name}`, (changed) => {
      parameters[name] = changed;
    });
  }
  return {
    ...context,
    params: parameters,
    out: mapMembers(context.out, (outputs, name) => {
      const targets = Object.hasOwn(circumstances.targets, name) ? circumstances.targets[name]! : [];
      return typeof outputs === 'function' ? deadEnd(targets[0]) : outputs.map((_, index) => deadEnd(targets[index]));
    }),
    internal: mapMembers(context.internal, () => deadEnd(context.name)),
  };
}

/** Runs the component's implementation, which gives `boundary` its handlers. Throws what that throws. */
export function makeStandIn(standIn: StandIn): void {
  const { instance, boundary, readings, observer } = standIn;
  const { component } = instance;
  const setup = (context: AnyContext): object => setUpBehind(boundary, component, detached(context, standIn));
  const runtime = standIn.plan.instances.find((other) => other.component === RuntimeComponent)!;
  const instances = [runtime, { ...instance, component: { ...component, setup } }];
  const plan = { ...standIn.plan, name: instance.node, instances, connections: [] };

  // With a simulation in its context, a component that can touch the machine knows to leave it alone.
  const simulation = new World(1);
  const node = createServices(plan, { time: stoppedTime(readings), disk: simulation.shared(MemoryDisk), simulation });
  node.beforeWiring = undefined;
  node.observers.on('event', (record) => observer?.event(record));
  node.observers.on('telemetry', (record) => observer?.telemetry(record));
  construct(plan, node, (_, error) => {
    throw error;
  });
}
