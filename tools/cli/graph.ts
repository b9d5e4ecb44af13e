import type { Overrides } from '../../framework/topology/input/overrides.js';
import { toDot, toMermaid } from '../describe/graph/formats.js';
import { graphOf, type Graph } from '../describe/graph/graph.js';
import { toSvg } from '../describe/graph/svg.js';
import { modelOf } from '../describe/model.js';
import { loadToDescribe, printResult } from './describing.js';

function explainGrid(why: string): void {
  console.error(`${why}, so the instances are drawn in rows. For another layout, give --format dot to Graphviz.`);
}

const FORMATS = { mermaid: toMermaid, dot: toDot, svg: (drawn: Graph) => toSvg(drawn, explainGrid) };

export function graph(
  file: string,
  options: Overrides & { format: keyof typeof FORMATS; patterns?: boolean },
): Promise<void> {
  return printResult(async () => {
    const model = modelOf(await loadToDescribe(file, options));
    return FORMATS[options.format](graphOf(model, options.patterns ?? false));
  });
}
