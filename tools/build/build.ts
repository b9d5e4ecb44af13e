import { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { THIS_PLATFORM } from '../../framework/component/requirements.js';
import type { Fault } from '../../framework/index.js';
import type { Topology } from '../../framework/topology/model.js';
import { writeDictionary } from '../describe/dictionary/dictionary.js';
import { UsageError } from '../launch/usage-error.js';
import { bundleNode, type BundledNode } from './bundle-node.js';
import { findSources } from './component-sources.js';
import { entrySource } from './entry-source.js';
import { MARK } from './executable.js';
import { copyPackages } from './native-packages.js';
import { packDescription } from './packed-description.js';
import { pack } from './packed-plan.js';
import { runTarget } from './targets.js';

/** The command line of an executable. */
interface Runner {
  /** The module whose `runBuiltNode` the executable calls. */
  readonly module: string;
  /** The console's description of the topology, which that gets packed. */
  readonly description: object;
}

/** By renaming, so that a node which starts meanwhile finds the old file or the new. */
function replaceFile(path: string, content: string | Uint8Array, mode = 0o644): void {
  const partial = `${path}.${process.pid}.partial`;
  writeFileSync(partial, content, { mode });
  renameSync(partial, path);
}

function requireReplaceable(path: string): void {
  if (!existsSync(path) || (statSync(path).isFile() && readFileSync(path, 'latin1').startsWith(MARK))) return;
  throw new UsageError(`${path} exists, and is not a built node. Choose another --out`);
}

/**
 * Writes an executable for each node, the files that it carries, the dictionary,
 * the native packages and what the generators give.
 */
export async function buildTopology(
  topology: Topology,
  file: string,
  folder: string,
  runner: Runner,
  onStep?: (step: string) => void,
): Promise<{ written: string[]; warnings: Fault[] }> {
  const out = resolve(folder);
  const { text: dictionary, warnings } = writeDictionary(topology, file);
  const found = await findSources(topology);
  const description = packDescription(runner.description);
  const bundles = new Map<string, BundledNode>();
  // A module that several nodes use is warned of once.
  const uncarried = new Map<string, Fault>();
  for (const plan of topology.nodes) {
    onStep?.(`Bundling ${plan.name}`);
    const path = join(out, plan.name);
    requireReplaceable(path);
    const { code, sources } = entrySource(pack(plan), runner.module, description, (component) => found.get(component)!);
    const made = await bundleNode(code, sources, path);
    made.cargo.requireReplaceable();
    for (const warning of made.warnings) uncarried.set(JSON.stringify(warning), warning);
    const platform = topology.platforms.get(plan.name)!;
    if (made.natives.size > 0 && !`${THIS_PLATFORM}-`.startsWith(`${platform}-`)) {
      const names = [...made.natives.keys()].join(', ');
      warnings.push({
        file,
        message: `${plan.name} is for ${platform}, but its native packages are as installed on ${THIS_PLATFORM}: ${names}.`,
      });
    }
    bundles.set(path, made);
  }

  // Nothing is written until every node has been bundled.
  mkdirSync(out, { recursive: true });
  const natives = new Map([...bundles.values()].flatMap((made) => [...made.natives]));
  copyPackages(natives, out);
  const addons = [...bundles.values()].flatMap((made) => made.addons);
  for (const { path, contents } of addons) replaceFile(path, contents);
  const carried = [...bundles.values()].flatMap(({ cargo }) => cargo.write());
  for (const [path, { code }] of bundles) replaceFile(path, code, 0o755);
  replaceFile(join(out, 'dictionary.json'), dictionary);

  const written = [...bundles.keys(), join(out, 'dictionary.json'), ...addons.map(({ path }) => path), ...carried];
  written.push(...[...natives.keys()].map((name) => join(out, 'node_modules', name)));
  for (const generator of topology.generators) written.push(...(await runTarget(generator, topology, out, [])));
  return { written, warnings: [...warnings, ...uncarried.values()] };
}
