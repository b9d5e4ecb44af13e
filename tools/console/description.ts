import { RUNTIME_INSTANCE } from '../../framework/component/runtime-component.js';
import { endpointName, type Topology } from '../../framework/topology/model.js';
import { boxId } from '../describe/graph/graph.js';
import { modelOf } from '../describe/model.js';
import { drawingOf } from './drawings.js';
import { foldsOf, isBuiltIn } from './folds.js';
import { describeChannel, describeCommand } from './members.js';
import type { ConnectionInfo, Description } from './protocol.js';

/** The connections from sender to receiver, and then those between the parts of each link. */
function connectionsOf({ connections, nodes }: Topology, indexOf: ReadonlyMap<string, number>): ConnectionInfo[] {
  const insideLinks = nodes
    .flatMap((node) => node.connections)
    .filter(({ from, to, pattern }) => from.instance.generated && to.instance.generated && pattern === undefined)
    // A middle node passes calls from one link's hub to another's.
    .filter(({ from, to }) => from.instance.name.split('.')[0] === to.instance.name.split('.')[0]);
  return [...connections, ...insideLinks]
    .filter(({ from, to }) => indexOf.has(from.instance.name) && indexOf.has(to.instance.name))
    .map(({ from, to, pattern }) => ({
      from: indexOf.get(from.instance.name)!,
      to: indexOf.get(to.instance.name)!,
      output: endpointName(from),
      input: endpointName(to),
      ...(pattern !== undefined && { pattern }),
    }));
}

/** Everything that the console needs to know of a topology, as JSON. */
export function describeTopology(topology: Topology): Description {
  const model = modelOf(topology);
  const { instances } = model;
  const shown = topology.instances.filter(({ name }) => name !== RUNTIME_INSTANCE);
  const { folds, foldOf } = foldsOf(topology, shown);
  return {
    name: model.name,
    nodes: model.nodes.map(({ name }) => name),
    links: topology.links.map(({ between, kind, hubs }) => ({ between, kind, hubs })),
    folds,
    instances: instances.map(({ name, node, type, definition }, index) => ({
      name,
      node,
      type,
      box: boxId(index),
      fold: foldOf.get(name)!,
      hasQueue: definition.spec.kind !== 'passive',
    })),
    connections: connectionsOf(topology, new Map(instances.map(({ name }, index) => [name, index]))),
    drawings: { plain: drawingOf(model, false), patterns: drawingOf(model, true) },
    channels: [
      ...instances.flatMap(({ name, node, type, definition }) =>
        Object.entries(definition.dictionary.telemetry).map(([channel, spec]) =>
          describeChannel(`${name}.${channel}`, node, spec, isBuiltIn(type)),
        ),
      ),
      ...topology.instances.flatMap(({ node, peer }) =>
        (peer?.channels ?? []).map((channel) => describeChannel(channel.name, node, channel)),
      ),
    ],
    commands: instances.flatMap(({ name, node, definition }) =>
      Object.entries(definition.dictionary.commands).map(([command, spec]) =>
        describeCommand(`${name}.${command}`, node, spec),
      ),
    ),
  };
}
