import { Deque } from '../../framework/containers/index.js';
import type { Sample } from '../launch/sample.js';
import type { Line, LinkInfo, NodeState, Point, Update, Value } from './protocol.js';
import { ratesOver } from './rates.js';

const LINES = 2000;
const POINTS_PER_CHANNEL = 1200;
const SAMPLES_PER_RATE = 15;
const SILENT_AFTER_MS = 2000;

/** The clock for the ages of values. The time of day will not do, since it may be stepped. */
const steadySeconds = (): number => performance.now() / 1000;

interface NodeView {
  state: NodeState;
  heardAt: number;
  loads: Sample['loads'];
  readonly recent: Deque<Pick<Sample, 'elapsedMs' | 'calls'>>;
}

/** What is known of the nodes now, with a bounded history. It costs the same whoever is looking. */
export class Picture {
  readonly #nodes = new Map<string, NodeView>();
  readonly #lines = new Deque<Line>(LINES, { overwrite: true });
  readonly #values = new Map<string, Value>();
  readonly #points = new Map<string, Deque<Point>>();

  /** `here` are the nodes that samples are expected from. */
  constructor(
    nodes: readonly string[],
    here: readonly string[],
    private readonly links: readonly LinkInfo[],
  ) {
    for (const name of nodes) {
      const state = here.includes(name) ? 'starting' : 'elsewhere';
      this.#nodes.set(name, { state, heardAt: 0, loads: [], recent: new Deque(SAMPLES_PER_RATE, { overwrite: true }) });
    }
  }

  add({ node, running, elapsedMs, calls, loads, lines, skipped, channels }: Sample): void {
    const view = this.#nodes.get(node)!;
    view.state = running ? 'running' : 'down';
    view.heardAt = performance.now();
    view.loads = loads;
    view.recent.push({ elapsedMs, calls });
    if (skipped > 0) this.#lines.push(gapLine(lines[0]!, skipped));
    for (const line of lines) this.#lines.push(line);
    const now = steadySeconds();
    for (const [name, value, points] of channels) {
      this.#values.set(name, { ...value, at: now + value.at });
      const history = this.#points.get(name) ?? new Deque<Point>(POINTS_PER_CHANNEL, { overwrite: true });
      // A sample that was held up on its way must not make a plot run backwards.
      for (const [at, ...series] of points)
        history.push([Math.max(now + at, history.last?.[0] ?? -Infinity), ...series]);
      this.#points.set(name, history);
    }
  }

  addSupervision(line: Line): void {
    this.#lines.push(line);
    if (line.severity === 'ACTIVITY_LO') return;
    const view = this.#nodes.get(line.node)!;
    view.state = 'down';
    view.recent.clear();
    // What its last life said of its links no longer holds.
    for (const { between, hubs } of this.links) this.#values.delete(`${hubs[between.indexOf(line.node)] ?? ''}.Up`);
  }

  update(afterLine: number, plots: readonly string[], whole: ReadonlySet<string>): Omit<Update, 'commands' | 'run'> {
    const forgotten = this.#lines.overwritten;
    const lines = [...this.#lines].slice(Math.max(0, afterLine - forgotten));
    const running = [...this.#nodes].filter(([name]) => this.#stateOf(name) === 'running').map(([, view]) => view);
    return {
      now: steadySeconds(),
      nodes: [...this.#nodes.keys()].map((name) => [name, this.#stateOf(name)]),
      links: this.links.map((link) => this.#linkState(link)),
      rates: running.flatMap(ratesOf),
      loads: running.flatMap(({ loads }) => loads),
      values: [...this.#values].map(([name, value]) => [
        name,
        whole.has(name) ? value : { ...value, leaves: undefined },
      ]),
      plots: plots.map((name) => [name, [...(this.#points.get(name) ?? [])]]),
      lines: afterLine < forgotten ? [gapLine(lines[0]!, forgotten - afterLine), ...lines] : lines,
      lastLine: forgotten + this.#lines.size,
    };
  }

  #stateOf(node: string): NodeState {
    const { state, heardAt } = this.#nodes.get(node)!;
    return state === 'running' && performance.now() - heardAt > SILENT_AFTER_MS ? 'silent' : state;
  }

  #linkState({ between, hubs }: LinkInfo): Update['links'][number] {
    const ends = hubs.filter((_, side) => this.#stateOf(between[side]!) === 'running');
    if (ends.length === 0) return 'unknown';
    return ends.every((hub) => this.#values.get(`${hub}.Up`)?.text === 'True') ? 'up' : 'down';
  }
}

function gapLine({ time, node }: Line, count: number): Line {
  return {
    time,
    node,
    severity: 'WARNING_LO',
    name: 'console',
    text: `${count} line(s) are not shown here. The terminal has them`,
  };
}

function ratesOf({ recent }: NodeView): [string, number][] {
  const totalMs = [...recent].reduce((sum, { elapsedMs }) => sum + elapsedMs, 0);
  return ratesOver(recent, totalMs);
}
