// Sorts a topology's instances into boxes within boxes, and chooses those that the page opens on.

import { basename, extname, resolve } from 'node:path';
import { groupBy } from '../../framework/containers/group-by.js';
import type { OpenInstance } from '../../framework/topology/check/parts.js';
import type { Instance, Topology } from '../../framework/topology/model.js';
import type { Fold } from './protocol.js';

/** With more than this in one fold, runs of neighbours get folds of their own. */
const MAX_TOGETHER = 50;
const RANGE = 25;
/** Every node is open at first if that makes no more boxes than this. */
const MAX_BOXES_ALL_OPEN = 30;
/** Otherwise folds are opened in turn, the first always, for as long as there are no more boxes than this. */
const MAX_BOXES = 16;

interface Branch extends Omit<Fold, 'parent' | 'open'> {
  readonly children: readonly Child[];
}
type Child = Branch | Instance;

const isBranch = (child: Child): child is Branch => 'children' in child;
const naturally = new Intl.Collator('en', { numeric: true }).compare;
const fileLabel = (file: string): string => basename(file, extname(file));

/** Whether a component type is one of the services and drivers that come with tprime. */
export const isBuiltIn = (type: string): boolean => /^(Svc|Drv)\./.test(type);

function inRanges(children: readonly Child[]): readonly Child[] {
  if (children.length <= MAX_TOGETHER) return children;
  const endOf = (child: Child, end: 0 | -1): string => {
    if (!isBranch(child)) return child.name;
    return child.kind === 'range' ? endOf(child.children.at(end)!, end) : child.label;
  };
  const runs = groupBy(children.entries(), ([index]) => Math.floor(index / RANGE));
  return inRanges(
    [...runs.values()].map((entries): Branch => {
      const run = entries.map(([, child]) => child);
      return { kind: 'range', label: `${endOf(run[0]!, 0)} … ${endOf(run.at(-1)!, -1)}`, children: run };
    }),
  );
}

/** Which file declares each instance, and whose that file is. */
class Sources {
  readonly main: string;
  /** A file comes after those that it includes. */
  readonly #order: readonly string[];
  readonly #fileOf = new Map<Instance, string>();

  constructor(private readonly topology: Topology) {
    this.#order = [...topology.files.keys()];
    this.main = this.#order.at(-1)!;
  }

  fileOf(instance: Instance): string {
    if (!this.#fileOf.has(instance)) {
      const { field } = instance as OpenInstance;
      const file = field && this.#order.length > 1 ? resolve(field.keyPosition().file) : this.main;
      this.#fileOf.set(instance, this.topology.files.has(file) ? file : this.main);
    }
    return this.#fileOf.get(instance)!;
  }

  outermost(files: Iterable<string>): string | undefined {
    const given = new Set(files);
    return this.#order.findLast((file) => given.has(file));
  }

  /** Whether the user wrote both its component and the file that declares it. */
  isOwn(instance: Instance): boolean {
    const { files } = this.topology;
    return (
      !isBuiltIn(instance.component.definition.spec.name) && files.get(this.fileOf(instance)) === files.get(this.main)
    );
  }
}

/** The contents of a node or of an include with a prefix. All the instances' names start with `prefix`. */
function contentsOf(instances: readonly Instance[], prefix: string, sources: Sources): readonly Child[] {
  const nextPrefix = (instance: Instance): string => {
    const end = instance.name.indexOf('.', prefix.length);
    // A name in the main file may have dots too, but no include gave it those.
    return end < 0 || sources.fileOf(instance) === sources.main ? prefix : instance.name.slice(0, end + 1);
  };
  const byPrefix = groupBy(instances, nextPrefix);
  const byFile = groupBy(byPrefix.get(prefix) ?? [], (instance) => sources.fileOf(instance));
  const outermost = prefix === '' ? sources.main : sources.outermost(byFile.keys());
  byPrefix.delete(prefix);
  return inRanges([
    ...[...byFile].flatMap(([file, declared]): Child[] =>
      file === outermost ? declared : [{ kind: 'include', label: fileLabel(file), children: inRanges(declared) }],
    ),
    ...[...byPrefix].map(([inner, declared]): Branch => ({
      kind: 'include',
      label: inner.slice(0, -1),
      children: contentsOf(declared, inner, sources),
    })),
  ]);
}

function nodeBranch(label: string, instances: readonly Instance[], sources: Sources): Branch {
  const children = contentsOf(instances, '', sources);
  const [only] = children;
  // An include that was given a node of its own name needs no second frame.
  const isWhole = children.length === 1 && isBranch(only!) && only.label === label;
  return { kind: 'node', label, children: isWhole ? only.children : children };
}

function linkBranches({ links }: Topology, parts: readonly Instance[]): Branch[] {
  const endOf = (name: string): string => name.slice(0, name.indexOf('.'));
  const byEnd = groupBy(parts, ({ name }) => endOf(name));
  return links.map(({ between, hubs }, link) => ({
    kind: 'link',
    label: between.join(' ↔ '),
    link,
    children: hubs.flatMap((hub) => byEnd.get(endOf(hub)) ?? []),
  }));
}

/**
 * The folds that start open: all nodes if they fit, and the way to each `wanted` instance. `others` counts the other
 * boxes.
 */
function chooseOpen(nodes: readonly Branch[], others: number, wanted: (instance: Instance) => boolean): Set<Branch> {
  const holdsWanted = (child: Child): boolean => (isBranch(child) ? child.children.some(holdsWanted) : wanted(child));
  const open = new Set<Branch>();
  let boxes = nodes.length + others;
  let isShown = false;
  const unfold = (branch: Branch): void => {
    open.add(branch);
    boxes += branch.children.length - 1;
  };
  const visit = (branch: Branch): void => {
    if (!open.has(branch)) {
      if (isShown && boxes + branch.children.length - 1 > MAX_BOXES) return;
      unfold(branch);
    }
    isShown ||= branch.children.some((child) => !isBranch(child) && wanted(child));
    for (const child of branch.children)
      if (isBranch(child) && child.kind !== 'range' && holdsWanted(child)) visit(child);
  };

  const allOpen = nodes.reduce((sum, { children }) => sum + children.length, others);
  if (nodes.length === 1 || allOpen <= MAX_BOXES_ALL_OPEN) nodes.forEach(unfold);
  nodes.filter(holdsWanted).forEach(visit);
  return open;
}

/** Each fold comes after the one that it is in. `foldOf` gives the innermost one of each instance, by name. */
export function foldsOf(
  topology: Topology,
  instances: readonly Instance[],
): { folds: Fold[]; foldOf: ReadonlyMap<string, number> } {
  const sources = new Sources(topology);
  const declared = instances.filter(({ generated }) => !generated);
  const byNode = groupBy(declared, ({ node }) => node);
  const names = topology.nodes.map(({ name }) => name).sort(naturally);
  const nodes = names.map((name) => nodeBranch(name, byNode.get(name) ?? [], sources));
  const linkParts = instances.filter(({ generated }) => generated);
  const links = linkBranches(topology, linkParts);

  // A main file that only gathers includes has the user's own instances in some of those.
  const inMain = (instance: Instance): boolean => sources.fileOf(instance) === sources.main;
  const mainHasOwn = declared.some((instance) => inMain(instance) && sources.isOwn(instance));
  const open = chooseOpen(
    nodes,
    links.length,
    (instance) => inMain(instance) || (!mainHasOwn && sources.isOwn(instance)),
  );

  const folds: Fold[] = [];
  const foldOf = new Map<string, number>();
  const add = (branch: Branch, parent?: number): void => {
    const { children, ...fold } = branch;
    const index = folds.length;
    folds.push({ ...fold, ...(parent !== undefined && { parent }), open: open.has(branch) });
    for (const child of children) {
      if (isBranch(child)) add(child, index);
      else foldOf.set(child.name, index);
    }
  };
  for (const branch of [...nodes, ...links]) add(branch);
  return { folds, foldOf };
}
