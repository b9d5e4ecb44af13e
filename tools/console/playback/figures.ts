// The parts of an update that come straight from a scene.

import type { PlayedNode, Scene } from '../../recording/playback/scene.js';
import type { Description, Line, LinkInfo, Load, NodeState, Update } from '../protocol.js';
import { ratesOver } from '../rates.js';

const RATE_WINDOW_MS = 3000;
const REPORT_PERIOD_MS = 1000;
/** A report leaves out the instances that have never queued or dropped anything. */
const IDLE: Load = { queued: 0, peak: 0, dropped: 0 };

/** A node makes no report of a second in which nothing happened, so the time since its last one counts too. */
function ratesOf({ reports }: PlayedNode, now: number): [string, number][] {
  const ageMs = (at: number): number => (now - at) / 1000;
  const recent = reports.filter(({ at }) => ageMs(at) < RATE_WINDOW_MS);
  const idleMs = Math.max(0, ageMs(recent.at(-1)?.at ?? now) - REPORT_PERIOD_MS);
  const totalMs = recent.reduce((sum, { elapsedMs }) => sum + elapsedMs, idleMs);
  return totalMs === 0 ? [] : ratesOver(recent, totalMs);
}

/** Whether a node's rates and queues are shown. They stay for a moment after its file was cut, since they may tell why. */
function hasFigures({ state, reports }: PlayedNode, now: number): boolean {
  if (state !== 'silent') return state === 'running';
  return now - (reports.at(-1)?.at ?? -Infinity) < 1000 * RATE_WINDOW_MS;
}

function linkState({ nodes }: Scene, { between }: LinkInfo): Update['links'][number] {
  const opinions = between.flatMap((name, side) => {
    const node = nodes.get(name);
    return node?.state === 'running' ? [node.peers.get(between[1 - side]!) ?? 'down'] : [];
  });
  if (opinions.length === 0) return 'unknown';
  return opinions.includes('down') ? 'down' : 'up';
}

function isGroundLinkUp({ values }: Scene, { peers }: PlayedNode): boolean {
  const [state] = peers.values();
  // The file that has its last change may have been removed, but values arrive only over a link.
  return state === undefined ? values.size > 0 : state !== 'down';
}

/** `recorded` are the nodes that the recording has. The others are shown as `elsewhere`. */
export function figuresOf(
  scene: Scene,
  { nodes, links, instances, groundLink }: Description,
  recorded: readonly string[],
): Pick<Update, 'nodes' | 'links' | 'rates' | 'loads'> {
  function stateOf(name: string): NodeState {
    const node = scene.nodes.get(name);
    if (!node) return recorded.includes(name) ? 'starting' : 'elsewhere';
    return groundLink === undefined || isGroundLinkUp(scene, node) ? node.state : 'down';
  }
  const alive = new Map([...scene.nodes].filter(([, node]) => hasFigures(node, scene.at)));
  const loads = new Map([...alive.values()].flatMap(({ reports }) => reports.at(-1)?.loads ?? []));
  return {
    nodes: nodes.map((name) => [name, stateOf(name)]),
    links: links.map((link) => linkState(scene, link)),
    rates: [...alive.values()].flatMap((node) => ratesOf(node, scene.at)),
    loads: instances.filter(({ node }) => alive.has(node)).map(({ name }) => [name, loads.get(name) ?? IDLE]),
  };
}

/** A line has the same number however the scene was reached, so a page's last number says whether it can keep its lines. */
export function linesOf(scene: Scene, after: number): Pick<Update, 'lines' | 'lastLine' | 'replacesLines'> {
  const lines = [...scene.lines];
  const lastLine = scene.lineCount;
  const forgotten = lastLine - lines.length;
  if (after >= forgotten && after <= lastLine) return { lines: lines.slice(after - forgotten), lastLine };
  const note = (first: Line): Line => ({
    ...first,
    severity: 'info',
    name: 'console',
    text: `${forgotten} earlier line(s) are not shown here. Go back in time to see them`,
  });
  return { lines: forgotten > 0 ? [note(lines[0]!), ...lines] : lines, lastLine, replacesLines: true };
}
