import { runInNewContext } from 'node:vm';
import { messageOf } from '../../../framework/types/errors.js';
import { toDot } from './formats.js';
import type { Graph } from './graph.js';
import { toGridSvg } from './grid.js';

/** Graphviz is not tried on more boxes and arrows than this. */
const MAX_LAID_OUT = 3000;
const PATIENCE_MS = 10_000;

/** Graphviz's layout if that comes in time. Otherwise it is a plain grid, and `onGrid` is told why. */
export async function toSvg(graph: Graph, onGrid: (why: string) => void, patienceMs = PATIENCE_MS): Promise<string> {
  const size = graph.groups.reduce((sum, { boxes }) => sum + boxes.length, graph.arrows.length);
  if (size > MAX_LAID_OUT) {
    onGrid(`The graph has ${size} boxes and arrows, and at most ${MAX_LAID_OUT} are laid out`);
    return toGridSvg(graph);
  }

  const { instance } = await import('@viz-js/viz');
  const viz = await instance();
  const layOut = (): string => viz.renderString(toDot(graph), { format: 'svg' });
  try {
    // A dense graph can take hours at any size. A script's timeout is what can interrupt synchronous code.
    return runInNewContext('layOut()', { layOut }, { timeout: patienceMs }) as string;
  } catch (error) {
    const timedOut = (error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    onGrid(
      timedOut ? `The layout did not finish in ${patienceMs / 1000} s` : `The layout failed (${messageOf(error)})`,
    );
    return toGridSvg(graph);
  }
}
