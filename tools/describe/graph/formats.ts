import { escapeControls } from '../../../framework/io/index.js';
import type { Graph } from './graph.js';

/** Graphviz reads both backslashes and entities in a label. */
const dotLabel = (...lines: readonly string[]): string =>
  `"${lines.map((line) => escapeControls(line).replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')).join('\\n')}"`;

const DOT_STYLES = { plain: '', remote: ', style=bold', pattern: ', style=dashed, color=gray50, fontcolor=gray40' };

export function toDot({ title, groups, arrows }: Graph): string {
  const lines = [
    'digraph topology {',
    `  graph [label=${dotLabel(title)}, labelloc=t, rankdir=LR, fontname=Helvetica, ranksep=0.25, nodesep=0.35];`,
    '  node [shape=box, style=rounded, fontname=Helvetica, fontsize=12];',
    '  edge [fontname=Helvetica, fontsize=10, arrowsize=0.7];',
    ...groups.flatMap(({ id, label, boxes }) => [
      `  subgraph cluster_${id} {`,
      `    graph [id=${id}, label=${dotLabel(label)}, style=rounded, color=gray60, labeljust=l];`,
      ...boxes.map(
        (box) => `    ${box.id} [id=${box.id}, label=${dotLabel(...box.lines)}${box.heavy ? ', penwidth=2' : ''}];`,
      ),
      // A cluster with nothing in it is not drawn.
      ...(boxes.length === 0 ? [`    ${id}_empty [shape=plaintext, label="relay"];`] : []),
      '  }',
    ]),
    ...arrows.map(
      ({ id, from, to, lines, style }) =>
        `  ${from} -> ${to} [id=${id}, label=${dotLabel(...lines)}${DOT_STYLES[style]}];`,
    ),
    '}',
  ];
  return `${lines.join('\n')}\n`;
}

const mermaidLabel = (...lines: readonly string[]): string =>
  `"${lines.map((line) => line.replace(/[^\w .,()[\]→-]/gu, (character) => `#${character.codePointAt(0)!};`)).join('<br/>')}"`;

const MERMAID_ARROWS = { plain: '-->', remote: '==>', pattern: '-.->' };

export function toMermaid({ groups, arrows }: Graph): string {
  const lines = [
    'flowchart LR',
    ...groups.flatMap(({ id, label, boxes }) => [
      `  subgraph ${id}[${mermaidLabel(label)}]`,
      ...boxes.map(
        (box) => `    ${box.id}${box.heavy ? `[[${mermaidLabel(...box.lines)}]]` : `[${mermaidLabel(...box.lines)}]`}`,
      ),
      '  end',
    ]),
    ...arrows.map(
      ({ from, to, lines, style }) => `  ${from} ${MERMAID_ARROWS[style]}|${mermaidLabel(...lines)}| ${to}`,
    ),
  ];
  return `${lines.join('\n')}\n`;
}
