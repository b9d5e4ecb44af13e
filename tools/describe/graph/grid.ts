// A plain drawing for graphs that Graphviz would take too long over. Its cost is linear in the graph's size.

import { escapeControls } from '../../../framework/io/index.js';
import type { Arrow, Box, Graph } from './graph.js';

interface Place {
  readonly x: number;
  readonly y: number;
}

const BOX_HEIGHT = 40;
const GAP = 36;
const CHARACTER_WIDTH = 7;
const ARROW_STYLES = { plain: '', remote: ' stroke-width="2"', pattern: ' stroke-dasharray="5,2" stroke="gray"' };

const escaped = (text: string): string =>
  escapeControls(text).replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** Each box is followed by those that it calls, so that most arrows are short. */
function inCallOrder(boxes: readonly Box[], callees: ReadonlyMap<string, readonly string[]>): Box[] {
  const unplaced = new Map(boxes.map((box) => [box.id, box]));
  const ordered: Box[] = [];
  const pending = boxes.map(({ id }) => id).reverse();
  for (let id = pending.pop(); id !== undefined; id = pending.pop()) {
    const box = unplaced.get(id);
    if (!box) continue;
    unplaced.delete(id);
    ordered.push(box);
    for (const callee of callees.get(id)?.toReversed() ?? []) pending.push(callee);
  }
  return ordered;
}

function drawBox({ id, lines, heavy }: Box, { x, y }: Place, width: number): string {
  const frame = `x="${x - width / 2}" y="${y - BOX_HEIGHT / 2}" width="${width}" height="${BOX_HEIGHT}" rx="8"`;
  const texts = lines.map((line, row) => `<text x="${x}" y="${y - 3 + 14 * row}">${escaped(line)}</text>`);
  return `<g id="${id}" class="node"><rect ${frame} fill="white" stroke="black" stroke-width="${heavy ? 2 : 1}"/>${texts.join('')}</g>`;
}

/** A straight line between neighbours. Any other is bent, so that it is not mistaken for one to a box on its way. */
function pathBetween(from: Place, to: Place, width: number): string {
  if (from === to) return `M${from.x - 10} ${from.y - BOX_HEIGHT / 2}c-10 -24 30 -24 20 0`;
  const dx = to.x - from.x;
  const dy = to.y - from.y;
  const inside = Math.min(width / 2 / Math.abs(dx), BOX_HEIGHT / 2 / Math.abs(dy));
  const at = (part: number): string => `${Math.round(from.x + part * dx)} ${Math.round(from.y + part * dy)}`;
  if (Math.abs(dx) <= width + GAP && Math.abs(dy) <= BOX_HEIGHT + GAP) return `M${at(inside)}L${at(1 - inside)}`;
  const bend = (2 * BOX_HEIGHT) / Math.hypot(dx, dy);
  const control = `${Math.round(from.x + dx / 2 + bend * dy)} ${Math.round(from.y + dy / 2 - bend * dx)}`;
  return `M${at(inside)}Q${control} ${at(1 - inside)}`;
}

function drawArrow({ id, lines, style }: Arrow, path: string): string {
  const title = `<title>${lines.map(escaped).join('\n')}</title>`;
  return `<path id="${id}" class="edge" d="${path}"${ARROW_STYLES[style]}>${title}</path>`;
}

/** Each node's instances in rows. An arrow's ports are in its tooltip. */
export function toGridSvg({ title, groups, arrows }: Graph): string {
  const all = groups.flatMap(({ boxes }) => boxes);
  const longest = all.flatMap(({ lines }) => lines).reduce((most, line) => Math.max(most, line.length), 0);
  const boxWidth = 2 * Math.ceil((longest * CHARACTER_WIDTH) / 2) + 16;
  const cell = { width: boxWidth + GAP, height: BOX_HEIGHT + GAP };
  const columns = Math.max(1, Math.ceil(Math.sqrt((all.length * cell.height) / cell.width)));
  const width = columns * cell.width + 2 * GAP;

  const callees = new Map(all.map(({ id }) => [id, [] as string[]]));
  for (const { from, to } of arrows) callees.get(from)!.push(to);

  const places = new Map<string, Place>();
  const frames: string[] = [];
  let top = GAP;
  for (const { id, label, boxes } of groups) {
    for (const [index, box] of inCallOrder(boxes, callees).entries()) {
      const row = Math.floor(index / columns);
      // Every other row runs backwards, so a chain has no arrow across the page.
      const column = row % 2 === 0 ? index % columns : columns - 1 - (index % columns);
      places.set(box.id, { x: GAP + (column + 0.5) * cell.width, y: top + GAP / 2 + (row + 0.5) * cell.height });
    }
    const height = Math.ceil(boxes.length / columns) * cell.height + GAP;
    frames.push(
      `<g id="${id}" class="cluster">` +
        `<rect x="${GAP / 2}" y="${top}" width="${width - GAP}" height="${height}" rx="8" fill="none" stroke="gray"/>` +
        `<text x="${GAP}" y="${top + 20}" text-anchor="start">${escaped(label)}</text></g>`,
    );
    top += height + GAP;
  }

  const lines = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${top}" viewBox="0 0 ${width} ${top}"` +
      ' font-family="Helvetica,sans-serif" font-size="12" text-anchor="middle">',
    '<marker id="head" markerUnits="userSpaceOnUse" markerWidth="8" markerHeight="8" refX="8" refY="4" orient="auto">' +
      '<path d="M0 0L8 4L0 8z"/></marker>',
    '<rect width="100%" height="100%" fill="white"/>',
    `<text x="${width / 2}" y="22" font-size="14">${escaped(title)}</text>`,
    frames.join('\n'),
    '<g fill="none" stroke="black" marker-end="url(#head)">',
    arrows
      .map((arrow) => drawArrow(arrow, pathBetween(places.get(arrow.from)!, places.get(arrow.to)!, boxWidth)))
      .join('\n'),
    '</g>',
    all.map((box) => drawBox(box, places.get(box.id)!, boxWidth)).join('\n'),
    '</svg>',
  ];
  return `${lines.join('\n')}\n`;
}
