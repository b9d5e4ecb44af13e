// A view of the topology as Graphviz source.

import type { Description } from '../protocol.js';
import { foldId, foldsAround, type Arrow, type Box, type View } from './folding.js';
import { hiddenArrows, returningArrows, type Direction, type Pair } from './stacking.js';
import { tiesOf, type Tie } from './ties.js';

/** Beyond this many arrows, port names would crowd out the rest. */
const MAX_NAMED_ARROWS = 8;
const MAX_NAMES_ON_AN_ARROW = 3;
const ARROW_STYLES = { plain: '', remote: ', style=bold', pattern: ', style=dashed' };

/** Graphviz reads both backslashes and entities in a label. */
const label = (...lines: readonly string[]): string =>
  `label="${lines.map((line) => line.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')).join('\\n')}"`;

const FONT = 'Helvetica, Arial, sans-serif';
const PADDING_PX = 18;
const PX_PER_INCH = 72;
const ruler = new OffscreenCanvas(1, 1).getContext('2d')!;

/** Graphviz can only guess how wide text is in the browser's font, so a box is given its width. The first line is bold. */
function sizedLabel(...lines: readonly string[]): string {
  const widths = lines.map((line, index) => {
    ruler.font = `${index === 0 ? 'bold ' : ''}12px ${FONT}`;
    return ruler.measureText(line).width;
  });
  return `${label(...lines)}, width=${((Math.max(...widths) + PADDING_PX) / PX_PER_INCH).toFixed(2)}`;
}

const portOf = (name: string): string => name.slice(name.lastIndexOf('.') + 1);

function summaryOf({ folds, links, instances }: Description, box: Box): string {
  const { link } = folds[box.fold!]!;
  if (link !== undefined) return `${links[link]!.kind} link`;
  if (box.instances.length === 0) return 'relay';
  return box.instances.length === 1 ? instances[box.instances[0]!]!.name : `${box.instances.length} instances`;
}

/** The last line of a label is replaced by live figures, and a placeholder keeps room for them. */
function boxSource(description: Description, box: Box): string {
  if (box.fold !== undefined) {
    const { kind, label: name } = description.folds[box.fold]!;
    const state = kind === 'node' || kind === 'link' ? ['elsewhere'] : [];
    const title = box.instances.length === 0 ? name : `+ ${name}`;
    return `${box.id} [id=${box.id}, class=folded, ${sizedLabel(title, summaryOf(description, box), ...state)}];`;
  }
  const { name, type, hasQueue } = description.instances[box.instances[0]!]!;
  const text = hasQueue ? `${sizedLabel(name, type, 'queue 0, peak 00')}, penwidth=2` : sizedLabel(name, type);
  return `${box.id} [id=${box.id}, ${text}];`;
}

function arrowSource(
  { id, from, to, style, connections, bothWays }: Arrow,
  isNamed: boolean,
  returns: boolean,
): string {
  const names = new Set(
    connections.map(({ output, input, pattern }) => pattern ?? `${portOf(output)} → ${portOf(input)}`),
  );
  const showsNames = isNamed && from.fold === undefined && to.fold === undefined && names.size <= MAX_NAMES_ON_AN_ARROW;
  const text = label(...(showsNames ? names : []), '0.00/s');
  const ends = returns ? `${to.id} -> ${from.id}` : `${from.id} -> ${to.id}`;
  const heads = returns ? 'back' : 'forward';
  return `${ends} [id=${id}, ${text}${ARROW_STYLES[style]}, dir=${bothWays ? 'both' : heads}];`;
}

/** A tie ends at its node's frame, if the node is open. */
function tieSource({ pair: [from, to], node, leaves }: Tie, { frames }: View): string {
  const clip = frames.includes(node) ? `, ${leaves ? 'ltail' : 'lhead'}=cluster_${node}` : '';
  return `${from.id} -> ${to.id} [style=dotted, penwidth=1.5, dir=none${clip}];`;
}

/** Node by node, instances come before folds and the best connected first, since those are what the user came to see. */
function inReadingOrder(description: Description, { boxes, arrows }: View): Box[] {
  const ends = arrows.flatMap(({ from, to }) => [from, to]);
  const degrees = new Map(boxes.map((box) => [box, ends.filter((end) => end === box).length]));
  const rootOf = ({ parent }: Box): number => foldsAround(description, parent).at(-1) ?? description.folds.length;
  return boxes.toSorted(
    (a, b) =>
      rootOf(a) - rootOf(b) ||
      Number(a.fold !== undefined) - Number(b.fold !== undefined) ||
      degrees.get(b)! - degrees.get(a)!,
  );
}

export function toDot(description: Description, view: View, direction: Direction): string {
  const { folds, nodes } = description;
  const { frames, boxes, arrows } = view;
  const ordered = inReadingOrder(description, view);
  const returning = returningArrows(ordered, arrows);
  const pairs = arrows.map((arrow): Pair => (returning.has(arrow) ? [arrow.to, arrow.from] : [arrow.from, arrow.to]));
  const ties = tiesOf(description, view, pairs);
  const hidden = hiddenArrows(ordered, [...pairs, ...ties.map(({ pair }) => pair)], direction);

  const contents = (parent: number | undefined): string[] => [
    ...frames.filter((fold) => folds[fold]!.parent === parent).flatMap(frame),
    ...boxes.filter((box) => box.parent === parent).map((box) => boxSource(description, box)),
  ];
  const frame = (fold: number): string[] => {
    const { kind, label: name } = folds[fold]!;
    // A frame around the only node would say nothing.
    if (kind === 'node' && nodes.length === 1) return contents(fold);
    return [
      `subgraph cluster_${fold} {`,
      `graph [id=${foldId(fold)}, class=${kind}_frame, ${label(`− ${name}`)}];`,
      ...contents(fold),
      '}',
    ];
  };

  return [
    'digraph {',
    `graph [rankdir=${direction}, newrank=true, compound=true, bgcolor=transparent, ranksep=${direction === 'LR' ? 0.08 : 0.16}, nodesep=0.16, pad=0.1,`,
    // No font that the browser may use is much wider than Verdana.
    'fontname="Verdana-Bold", fontsize=12, style=rounded, labeljust=l];',
    'node [shape=box, style=rounded, fontname=Helvetica, fontsize=12, height=0.4, margin="0.05,0.05"];',
    'edge [fontname=Verdana, fontsize=11, arrowsize=0.7];',
    ...contents(undefined),
    ...arrows.map((arrow) => arrowSource(arrow, arrows.length <= MAX_NAMED_ARROWS, returning.has(arrow))),
    ...ties.map((tie) => tieSource(tie, view)),
    ...hidden.map(([from, to]) => `${from.id} -> ${to.id} [style=invis];`),
    '}',
  ].join('\n');
}
