// The dotted lines that tie each link to its two nodes.

import type { Description } from '../protocol.js';
import { foldsAround, type Box, type View } from './folding.js';
import type { Pair } from './stacking.js';

export interface Tie {
  readonly pair: Pair;
  /** The fold of the node, and whether the line leaves that node or arrives at it. */
  readonly node: number;
  readonly leaves: boolean;
}

/** How many links lie between one node and each of the others. */
function hopsFrom(start: string, links: Description['links']): Map<string, number> {
  const hops = new Map([[start, 0]]);
  for (const [node, count] of hops)
    for (const { between } of links.filter((link) => link.between.includes(node)))
      for (const end of between) if (!hops.has(end)) hops.set(end, count + 1);
  return hops;
}

/** A link's ties run the way of an arrow that it carries, which puts the link beside that arrow. */
export function tiesOf(description: Description, { boxes, boxOf }: View, arrows: readonly Pair[]): Tie[] {
  const { folds, links, instances, nodes } = description;
  const roots = new Map(boxes.map((box) => [box, foldsAround(description, box.fold ?? box.parent).at(-1)!]));
  const nodeOf = (box: Box): string => folds[roots.get(box)!]!.label;
  const hops = new Map(nodes.map((node) => [node, hopsFrom(node, links)]));
  const distance = (from: string, to: string): number => hops.get(from)?.get(to) ?? NaN;
  const crossing = (near: string, far: string): Pair | undefined =>
    arrows.find(
      ([from, to]) =>
        distance(nodeOf(from), near) + 1 + distance(far, nodeOf(to)) === distance(nodeOf(from), nodeOf(to)),
    );

  return links.flatMap(({ between, hubs }) => {
    const forwards = crossing(between[0], between[1]);
    const backwards = forwards ? undefined : crossing(between[1], between[0]);
    return between.map((node, side): Tie => {
      const hub = boxOf[instances.findIndex(({ name }) => name === hubs[side])]!;
      const anchor = [...(forwards ?? backwards ?? []), ...boxes].find((box) => nodeOf(box) === node)!;
      const leaves = side === (backwards ? 1 : 0);
      return { pair: leaves ? [anchor, hub] : [hub, anchor], node: roots.get(anchor)!, leaves };
    });
  });
}
