import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '../types/errors.js';
import type { Origin } from './draft.js';
import type { Faults, Position } from './fault.js';
import type { TopologyHost } from './host.js';
import { unwrap } from './input/characters.js';
import type { Environment } from './input/environment.js';
import { Field } from './input/field.js';
import { readPath, resolvePath, startsAtHome } from './input/paths.js';
import { parseYaml } from './input/yaml-file.js';
import type { ModuleSource } from './model.js';

const SHIPPED = 'tprime:';

function filesIn(folder: string, recursive = false): string[] {
  try {
    return readdirSync(folder, { recursive, encoding: 'utf8' });
  } catch {
    return [];
  }
}

/** Suggests a neighbour of a file that does not exist. */
export function missingFileHint(file: string, faults: Faults): string {
  const closest = faults.closest(basename(file), filesIn(dirname(file)));
  return closest === undefined ? '' : ` Did you mean "${closest}"?`;
}

/** Says that a file is missing, and what is likely wrong with its name. */
export function describeMissing(written: string, fromFile: string, faults: Faults): string {
  const { doubt } = readPath(written, fromFile);
  const advice = doubt === undefined ? missingFileHint(resolvePath(written, fromFile), faults) : ` It ${doubt}.`;
  return `There is no file "${written}".${advice}`;
}

/** Where an installed package is, as Node would look for it. */
export function findPackage(name: string, fromFolder: string): string | undefined {
  const folder = join(fromFolder, 'node_modules', name);
  if (existsSync(join(folder, 'package.json'))) return realpathSync(folder);
  return dirname(fromFolder) === fromFolder ? undefined : findPackage(name, dirname(fromFolder));
}

export function splitPackagePath(written: string): [name: string, path: string | undefined] | undefined {
  const [, name, path] = /^((?:@[\w.-]+\/)?\w[\w.-]*)(?:\/(.+))?$/.exec(written) ?? [];
  return name === undefined ? undefined : [name, path];
}

/** A package alone stands for its tprime.yaml. */
function libraryFile(written: string, fromFile: string): string | undefined {
  const [name, path = 'tprime.yaml'] = splitPackagePath(written) ?? [];
  const folder = name && findPackage(name, dirname(fromFile));
  return folder && join(folder, path);
}

/** What a module's name means in a topology file: a path, or else a package. */
export function moduleAt(written: string, from: string): ModuleSource & { missing: boolean } {
  const file = resolvePath(written, from);
  const isPath =
    /^(?:[./\\]|[a-z]:[/\\])/i.test(unwrap(written)) ||
    startsAtHome(written) ||
    (/\.[cm]?[jt]s$/.test(written) && existsSync(file));
  return { specifier: isPath ? file : written, from, missing: isPath && !existsSync(file) };
}

/** Finds and reads topology files, each only once for each set of variables. */
export class TopologyFiles {
  readonly #known = new Set<string>();
  readonly #read = new Map<string, Field | undefined>();

  constructor(
    private readonly host: TopologyHost,
    private readonly faults: Faults,
  ) {}

  /** The real path of a file, a library or a `tprime:NAME`, which is the same however the file was reached. */
  find(written: string, fromFile: string, at: Position): { file: string; origin?: Origin } | undefined {
    const shipped = written.startsWith(SHIPPED);
    const { shippedFolder } = this.host;
    const file = shipped
      ? join(shippedFolder, `${written.slice(SHIPPED.length)}.yaml`)
      : resolvePath(written, fromFile);
    const origin = shipped ? 'framework' : undefined;
    if (this.#known.has(file)) return { file, origin };
    const inLibrary =
      shipped || (existsSync(file) && statSync(file).isFile()) ? undefined : libraryFile(written, fromFile);
    if (existsSync(inLibrary ?? file))
      return { file: realpathSync(inLibrary ?? file), origin: inLibrary ? 'library' : origin };

    if (inLibrary) {
      this.faults.add(
        at,
        `The package in "${written}" has no file ${basename(inLibrary)}.${missingFileHint(inLibrary, this.faults)}`,
      );
    } else if (shipped) {
      const names = filesIn(shippedFolder, true).filter((name) => name.endsWith('.yaml'));
      const choices = names.map((name) => SHIPPED + name.slice(0, -'.yaml'.length));
      this.faults.add(at, `There is no shipped topology "${written}".${this.faults.hint(written, choices)}`);
    } else {
      this.faults.add(at, describeMissing(written, fromFile, this.faults));
    }
    return undefined;
  }

  async read(file: string, at: Position, variables: Environment = {}): Promise<Field | undefined> {
    const key = `${file}\n${JSON.stringify(variables)}`;
    if (!this.#read.has(key)) {
      const field = await this.#parse(file, variables).catch((error: unknown) => {
        this.faults.add(at, `Cannot load ${basename(file)}: ${messageOf(error)}`);
        return undefined;
      });
      this.#read.set(key, field);
      this.#known.add(file);
    }
    return this.#read.get(key);
  }

  async #parse(file: string, variables: Environment): Promise<Field | undefined> {
    const { host } = this;
    if (!/\.m?[jt]s$/i.test(file))
      return parseYaml(file, host.readText(file), { ...host.environment, ...variables }, this.faults);
    const exported = await host.importModule(file, file);
    const topologies = Object.values(exported).filter((value) => 'instances' in Object(value));
    const topology = exported.default ?? (topologies.length === 1 ? topologies[0] : undefined);
    if (topology === undefined) throw new Error('it needs `export default defineTopology({ ... })`');
    return new Field(topology, host.locateInModule(file));
  }
}
