// The whole graph as Graphviz source, for programs that read it from /api/description. The page draws its own.

import { toDot } from '../describe/graph/formats.js';
import { graphOf } from '../describe/graph/graph.js';
import { endpointLabel, type Model } from '../describe/model.js';
import type { Drawing } from './protocol.js';

/** Beyond this many boxes and arrows, the layout would freeze the page. */
const MAX_DRAWN = 800;
/** Beyond this many arrows, port names would crowd out the rest. */
const MAX_NAMED = 12;

export function drawingOf(model: Model, withPatterns: boolean): Drawing {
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
      connections: connections.map(({ from, to }) => ({ from: endpointLabel(from), to: endpointLabel(to) })),
      nodes: [nodeOf.get(connections[0]!.from.instance)!, nodeOf.get(connections[0]!.to.instance)!],
    })),
  };
}
