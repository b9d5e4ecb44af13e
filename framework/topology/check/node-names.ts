// A node needs no declaration, so a misspelt name makes a new process in silence.

import { distance } from 'fastest-levenshtein';
import { groupBy } from '../../containers/group-by.js';
import type { Faults } from '../fault.js';
import type { Field } from '../input/field.js';
import type { Link } from './links.js';

/** A place where a node is named. */
interface Mention {
  readonly node: string;
  readonly field: Field;
}

/** Without the number or letter that tells one member of a family from the next, as in `rover2`, `camA` and `arm_l`. */
function familyOf(node: string): string {
  return node.replace(/\d+/g, '').replace(/(?<=[a-z])[A-Z]$|[_-][A-Za-z]$/, '');
}

const lettersOf = (text: string): string => text.split('').sort().join('');

/** Whether two names are so alike that they are hardly meant as different nodes. */
function areAlike(a: string, b: string): boolean {
  const [first, second] = [a, b].map((node) => node.toLowerCase().replace(/[_-]/g, '')) as [string, string];
  if (first === second) return true;
  if (familyOf(a) === familyOf(b) || Math.abs(first.length - second.length) > 2) return false;
  const length = Math.max(first.length, second.length);
  const edits = distance(first, second);
  const isSwap = edits === 2 && lettersOf(first) === lettersOf(second);
  return length >= 4 && (edits === 1 || isSwap);
}

/** `placed` is where instances name their nodes, and `occupied` has every node with an instance. */
export function warnOfMisspeltNodes(
  placed: readonly Mention[],
  occupied: ReadonlySet<string>,
  links: readonly Link[],
  faults: Faults,
): void {
  const ends = links.flatMap(({ between, field }) =>
    between.map((node, side) => ({ node, field: field.at(['between', side]) })),
  );
  const linked = new Set(ends.map(({ node }) => node));
  const empty = [...linked].filter((node) => !occupied.has(node));
  const mentions = groupBy([...ends, ...placed], ({ node }) => node);
  // Of two alike, the one that is named more often, or else first, is taken to be right.
  const ranked = [...mentions.keys()].sort((a, b) => mentions.get(b)!.length - mentions.get(a)!.length);

  const explained = new Set<string>();
  const warn = (node: string, problem: string, meant: string | undefined): void => {
    if (meant === undefined || explained.has(node)) return;
    explained.add(meant);
    faults.warn(mentions.get(node)![0]!.field.position(), `${problem}. Did you mean "${meant}"?`);
  };
  for (const [rank, node] of ranked.entries()) {
    if (linked.has(node)) continue;
    const alike = ranked.find((other, place) => (linked.has(other) || place < rank) && areAlike(node, other));
    // A linked node with nothing on it is a strong sign, so there a looser likeness will do.
    const meant = alike ?? faults.closest(node, empty);
    warn(node, `No link names the node "${node}", so it runs as a process on its own`, meant);
  }
  for (const node of empty) {
    // A link between the two shows that they are meant to differ.
    const neighbours = links.filter(({ between }) => between.includes(node)).flatMap(({ between }) => between);
    const meant = ranked.find((other) => !neighbours.includes(other) && areAlike(node, other));
    warn(node, `No instance is on the node "${node}"`, meant);
  }
}
