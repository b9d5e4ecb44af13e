// Which boxes and arrows the graph has, given the folds that are open. Nothing here touches the page.

import type { ConnectionInfo, Description } from '../protocol.js';

export interface Box {
  readonly id: string;
  /** The open fold that it is in. */
  readonly parent: number | undefined;
  /** Present if the box stands for a closed fold. */
  readonly fold?: number;
  /** The indices of the instances that it stands for. */
  readonly instances: readonly number[];
}

export interface Arrow {
  readonly id: string;
  readonly from: Box;
  readonly to: Box;
  readonly style: 'plain' | 'remote' | 'pattern';
  readonly connections: ConnectionInfo[];
  bothWays: boolean;
}

export interface View {
  /** The open folds that can be seen, each after the one that it is in. */
  readonly frames: readonly number[];
  readonly boxes: readonly Box[];
  readonly arrows: readonly Arrow[];
  /** The box that stands for each instance. */
  readonly boxOf: readonly Box[];
}

export const foldId = (fold: number): string => `f${fold}`;

/** A fold and those around it, innermost first. */
export function foldsAround({ folds }: Description, fold: number | undefined): number[] {
  const chain: number[] = [];
  for (let next = fold; next !== undefined; next = folds[next]!.parent) chain.push(next);
  return chain;
}

function arrowsOf({ instances, connections }: Description, boxOf: readonly Box[], withPatterns: boolean): Arrow[] {
  const arrows = new Map<string, Arrow>();
  for (const connection of connections) {
    const from = boxOf[connection.from]!;
    const to = boxOf[connection.to]!;
    const isFolded = from.fold !== undefined || to.fold !== undefined;
    const isPattern = connection.pattern !== undefined;
    if ((isFolded && from === to) || (isPattern && !withPatterns)) continue;
    const isRemote = instances[connection.from]!.node !== instances[connection.to]!.node;
    const ownStyle = isRemote ? 'remote' : 'plain';
    const style = isPattern ? 'pattern' : ownStyle;

    // The calls to and from a folded box share one arrow with two heads.
    const opposite = isFolded ? arrows.get(`${to.id} ${from.id} ${style}`) : undefined;
    if (opposite) {
      opposite.bothWays = true;
      opposite.connections.push(connection);
      continue;
    }
    const key = `${from.id} ${to.id} ${style}`;
    if (!arrows.has(key)) arrows.set(key, { id: `a${arrows.size}`, from, to, style, connections: [], bothWays: false });
    arrows.get(key)!.connections.push(connection);
  }
  return [...arrows.values()];
}

export function viewOf(description: Description, open: ReadonlySet<number>, withPatterns: boolean): View {
  const frames: number[] = [];
  const boxes: Box[] = [];
  const hiddenIn: ((Box & { instances: number[] }) | undefined)[] = [];
  const filled = new Set(description.instances.flatMap(({ fold }) => foldsAround(description, fold)));
  for (const [fold, { parent }] of description.folds.entries()) {
    const outer = parent === undefined ? undefined : hiddenIn[parent];
    if (outer) {
      hiddenIn[fold] = outer;
    } else if (open.has(fold) && filled.has(fold)) {
      frames.push(fold);
    } else {
      const box = { id: foldId(fold), parent, fold, instances: [] };
      hiddenIn[fold] = box;
      boxes.push(box);
    }
  }

  const boxOf = description.instances.map(({ fold, box: id }, index): Box => {
    const folded = hiddenIn[fold];
    if (folded) {
      folded.instances.push(index);
      return folded;
    }
    const box = { id, parent: fold, instances: [index] };
    boxes.push(box);
    return box;
  });
  return { frames, boxes, boxOf, arrows: arrowsOf(description, boxOf, withPatterns) };
}
