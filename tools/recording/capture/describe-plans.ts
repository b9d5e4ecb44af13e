import type { Port } from '../../../framework/index.js';
import { describeJournal } from '../../../framework/runtime/journal/description.js';
import type { Instance, NodePlan } from '../../../framework/topology/model.js';
import {
  oneOfEachName,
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
  return [...own, ...ofPeer].map((event: EventDescription) => {
    const { name, severity, format, args, description, via } = event;
    return { name, severity, format, args, description, via };
  });
}

function channelsOf({ name: node, instances, connections }: NodePlan): ChannelDescription[] {
  const sentOn = new Set(connections.filter(({ from }) => from.port.name === '$tlm').map(({ from }) => from.instance));
  return instances.flatMap((instance) => {
    const printed = !instance.generated && !sentOn.has(instance);
    const own = named(instance, instance.component.definition.dictionary.telemetry);
    const all = [
      ...own.map((channel) => ({ ...channel, printed })),
      ...(instance.peer?.channels ?? []).map((channel) => ({ ...channel, printed: true })),
    ];
    return all.map(({ name, type, format, limits, description, printed }) => ({
      name,
      node,
      type,
      format,
      limits,
      description,
      printed,
    }));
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
    commands: commands.map(({ name, args, description }) => ({ name, args, description })),
    parameters: parameters.map(({ name, type }) => ({ name, type })),
    journals: Object.fromEntries(plans.map((plan) => [plan.name, describeJournal(plan, patterns)])),
  };
}
