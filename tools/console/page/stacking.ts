// Graphviz lines up the unconnected parts of a graph across its direction, however long that line gets. The
// invisible arrows made here give the graph the shape of its panel.

import type { Arrow, Box } from './folding.js';

export type Direction = 'LR' | 'TB';
export type Pair = readonly [from: Box, to: Box];

/** Boxes that are laid out together, by those in their first rank and one in their last. */
interface Piece {
  readonly first: readonly Box[];
  readonly last: Box;
}

const BOXES_ACROSS_A_PANEL = 5;
const BOXES_ACROSS_A_PHONE = 3;

function inRows(loose: readonly Box[], direction: Direction): Pair[] {
  if (direction === 'TB') return loose.slice(BOXES_ACROSS_A_PHONE).map((box, index) => [loose[index]!, box]);
  const length = Math.max(BOXES_ACROSS_A_PANEL, Math.ceil(Math.sqrt(loose.length)));
  return loose.flatMap((box, index): Pair[] => (index % length === 0 ? [] : [[loose[index - 1]!, box]]));
}

/** The boxes that `start` is connected with, in either direction, by the longest chain of arrows that leads to each. */
function rankedAround(start: Box, pairs: readonly Pair[]): Box[] {
  const ranks = new Map([[start, 0]]);
  for (const box of ranks.keys())
    for (const pair of pairs) if (pair.includes(box)) pair.forEach((end) => ranks.set(end, 0));
  const own = pairs.filter(([from, to]) => from !== to && ranks.has(from));
  for (let round = 0; round < ranks.size; round++)
    for (const [from, to] of own) ranks.set(to, Math.max(ranks.get(to)!, ranks.get(from)! + 1));
  return [...ranks.keys()].sort((a, b) => ranks.get(a)! - ranks.get(b)!);
}

/** The arrows that close a loop. Laying those out backwards makes the graph read on from where calls begin. */
export function returningArrows(boxes: readonly Box[], arrows: readonly Arrow[]): Set<Arrow> {
  const returning = new Set<Arrow>();
  const states = new Map<Box, 'entered' | 'left'>();
  const visit = (box: Box): void => {
    if (states.has(box)) return;
    states.set(box, 'entered');
    for (const arrow of arrows.filter(({ from }) => from === box)) {
      if (states.get(arrow.to) === 'entered') returning.add(arrow);
      else visit(arrow.to);
    }
    states.set(box, 'left');
  };
  const called = new Set(arrows.map(({ to }) => to));
  boxes.filter((box) => !called.has(box)).forEach(visit);
  boxes.forEach(visit);
  return returning;
}

/** A few unconnected boxes stay beside their first connected neighbour, so that they do not stretch their frame. */
function tethers(boxes: readonly Box[], pairs: readonly Pair[]): Pair[] {
  const connected = new Set(pairs.flat());
  return [...new Set(boxes.map(({ parent }) => parent))].flatMap((parent) => {
    const neighbours = boxes.filter((box) => box.parent === parent);
    const anchor = neighbours.find((box) => connected.has(box));
    const loose = neighbours.filter((box) => !connected.has(box));
    return anchor && loose.length <= BOXES_ACROSS_A_PHONE ? loose.map((box): Pair => [box, anchor]) : [];
  });
}

/** `boxes` are in the order in which they should be met, and `visible` are the arrows between them. */
export function hiddenArrows(boxes: readonly Box[], visible: readonly Pair[], direction: Direction): Pair[] {
  const hidden = tethers(boxes, visible);
  const pairs = [...visible, ...hidden];
  const connected = new Set(pairs.flat());
  const placed = new Set<Box>();
  const pieces: Piece[] = [];
  for (const box of boxes) {
    if (placed.has(box)) continue;
    const members = connected.has(box)
      ? rankedAround(box, pairs)
      : boxes.filter((other) => other.parent === box.parent && !connected.has(other));
    for (const member of members) placed.add(member);
    if (!connected.has(box)) hidden.push(...inRows(members, direction));
    pieces.push({ first: members.slice(0, connected.has(box) ? 1 : BOXES_ACROSS_A_PHONE), last: members.at(-1)! });
  }
  if (direction === 'LR') return hidden;
  const stacked = pieces.slice(1).flatMap(({ first }, index) => first.map((box): Pair => [pieces[index]!.last, box]));
  return [...hidden, ...stacked];
}
