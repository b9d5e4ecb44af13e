import type { Port } from '../../../framework/index.js';
import { describeJournal } from '../../../framework/runtime/journal/description.js';
import type { Instance, NodePlan } from '../../../framework/topology/model.js';
import { oneOfEachName } from '../../describe/names.js';
import { printedInstances } from '../../describe/printed-instances.js';
import {
  describeChannel,
  describeCommand,
  describeEvent,
  type ChannelDescription,
  type EventDescription,
  type InstanceDescription,
  type PortDescription,
  type RunDescription,
} from '../description.js';

/** Each member of a definition, under its full name. */
function named<T extends object>({ name }: Instance, members: Readonly<Record<string, T>>): (T & { name: string })[] {
  return Object.entries(members).map(([member, spec]) => ({ ...spec, name: `${name}.${member}` }));
}

function describePorts(ports: Readonly<Record<string, { readonly port: Port }>> = {}): Record<string, PortDescription> {
  return Object.fromEntries(
    Object.entries(ports).map(([key, { port }]) => {
      const { name, args, returns, request } = port;
      return [key, { name, args, returns: request?.returns ?? returns, isRequest: request !== undefined }];
    }),
  );
}

function describeInstance({ name, node, baseId, component }: Instance): InstanceDescription {
  const { spec } = component.definition;
  return {
    name,
    node,
    type: spec.name,
    baseId,
    implementation: component.implementation,
    inputs: describePorts(spec.inputs),
    outputs: describePorts(spec.outputs),
  };
}

function eventsOf(instance: Instance): EventDescription[] {
  const own = named(instance, instance.component.definition.dictionary.events);
  const ofPeer = (instance.peer?.events ?? []).map((event) => ({ ...event, via: instance.name }));
  return [...own, ...ofPeer].map(describeEvent);
}

function channelsOf(plan: NodePlan): ChannelDescription[] {
  const node = plan.name;
  const printed = new Set(printedInstances(plan));
  return plan.instances.flatMap((instance) => {
    const own = named(instance, instance.component.definition.dictionary.telemetry);
    const ofPeer = instance.peer?.channels ?? [];
    return [
      ...own.map((channel) => describeChannel({ ...channel, node, printed: printed.has(instance) })),
      ...ofPeer.map((channel) => describeChannel({ ...channel, node, printed: true })),
    ];
  });
}

/** A real run of some of a topology's nodes. `patterns` choose what their journals hold. */
export function describePlans(plans: readonly NodePlan[], patterns: readonly string[]): RunDescription {
  const { directory, wire } = plans[0]!;
  const instances = plans.flatMap((plan) => plan.instances);
  const commands = instances.flatMap((one) => named(one, one.component.definition.dictionary.commands));
  const parameters = instances.flatMap((one) => named(one, one.component.definition.dictionary.parameters));
  const nodes = plans.map(({ name }) => name);
  return {
    name: directory.name,
    wire,
    simulated: false,
    nodes,
    allNodes: [...new Set([...directory.instances.map(({ node }) => node), ...nodes])],
    // Each node has the runtime's instance, under the same name.
    instances: oneOfEachName(instances.map(describeInstance)),
    events: oneOfEachName(instances.flatMap(eventsOf)),
    channels: oneOfEachName(plans.flatMap(channelsOf)),
    commands: commands.map(describeCommand),
    parameters: parameters.map(({ name, type }) => ({ name, type })),
    journals: Object.fromEntries(plans.map((plan) => [plan.name, describeJournal(plan, patterns)])),
  };
}
