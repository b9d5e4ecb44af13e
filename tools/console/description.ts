import type { Topology } from '../../framework/topology/model.js';
import { toDot } from '../describe/graph/formats.js';
import { boxId, graphOf } from '../describe/graph/graph.js';
import { modelOf, portLabel, type Model, type ModelEndpoint } from '../describe/model.js';
import { PLOTTED_SERIES, firstSeries, limitsOf } from '../launch/series.js';
import type { Description, Drawing } from './protocol.js';
import { describeType } from './shapes.js';

/** Beyond this many boxes and arrows, the layout would freeze the page. */
const MAX_DRAWN = 800;
/** Beyond this many arrows, port names would crowd out the rest. */
const MAX_NAMED = 12;

const nameOf = (end: ModelEndpoint): string => `${end.instance}.${portLabel(end)}`;

function drawingOf(model: Model, withPatterns: boolean): Drawing {
  const { groups, arrows } = graphOf(model, withPatterns);
  const nodeOf = new Map(model.instances.map(({ name, node }) => [name, node]));
  // The placeholders keep room for the figures.
  const live = {
    title: '',
    groups: groups.map((group) => ({
      ...group,
      boxes: group.boxes.map((box) => ({ ...box, lines: [...box.lines, 'queue 00, peak 000'] })),
    })),
    arrows: arrows.map((arrow) => ({
      ...arrow,
      lines: [...(arrows.length <= MAX_NAMED ? arrow.lines : []), '00.0k/s'],
    })),
  };
  return {
    dot: arrows.length + model.instances.length <= MAX_DRAWN ? toDot(live) : undefined,
    arrows: arrows.map(({ id, connections }) => ({
      id,
      connections: connections.map(({ from, to }) => ({ from: nameOf(from), to: nameOf(to) })),
      nodes: [nodeOf.get(connections[0]!.from.instance)!, nodeOf.get(connections[0]!.to.instance)!],
    })),
  };
}

export function describeTopology(topology: Topology): Description {
  const model = modelOf(topology);
  const { instances } = model;
  return {
    name: model.name,
    nodes: model.nodes.map(({ name }) => name),
    links: model.links,
    instances: instances.map(({ name, node, type, definition }, index) => ({
      name,
      node,
      type,
      box: boxId(index),
      hasQueue: definition.spec.kind !== 'passive',
    })),
    drawings: { plain: drawingOf(model, false), patterns: drawingOf(model, true) },
    channels: instances.flatMap(({ name, node, type, definition }) =>
      Object.entries(definition.dictionary.telemetry).map(([channel, spec]) => ({
        name: `${name}.${channel}`,
        node,
        builtIn: /^(Svc|Drv)\./.test(type),
        description: spec.description,
        limits: limitsOf(spec),
        series: firstSeries(spec.type, PLOTTED_SERIES).map(({ label }) => channel + label),
      })),
    ),
    commands: instances.flatMap(({ name, node, definition }) =>
      Object.entries(definition.dictionary.commands).map(([command, { args, description }]) => ({
        name: `${name}.${command}`,
        node,
        description,
        args: describeType(args),
      })),
    ),
  };
}
