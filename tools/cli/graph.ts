import type { Overrides } from '../../framework/topology/input/overrides.js';
import { toDot, toMermaid, toSvg } from '../describe/graph/formats.js';
import { graphOf } from '../describe/graph/graph.js';
import { modelOf } from '../describe/model.js';
import { loadToDescribe, printResult } from './describing.js';

const FORMATS = { mermaid: toMermaid, dot: toDot, svg: toSvg };

export function graph(
  file: string,
  options: Overrides & { format: keyof typeof FORMATS; patterns?: boolean },
): Promise<void> {
  return printResult(async () =>
    FORMATS[options.format](graphOf(modelOf(await loadToDescribe(file, options)), options.patterns ?? false)),
  );
}
