import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '../types/errors.js';
import type { Faults, Position } from './fault.js';
import type { TopologyHost } from './host.js';
import type { Environment } from './input/environment.js';
import { Field } from './input/field.js';
import { resolvePath } from './input/relative-paths.js';
import { parseYaml } from './input/yaml-file.js';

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

/** Finds and reads topology files, each only once for each set of variables. */
export class TopologyFiles {
  readonly #known = new Set<string>();
  readonly #read = new Map<string, Field | undefined>();

  constructor(
    private readonly host: TopologyHost,
    private readonly faults: Faults,
  ) {}

  /** The real path of a file or a `tprime:NAME`, which is the same however the file was reached. */
  find(written: string, fromFile: string, at: Position): string | undefined {
    const shipped = written.startsWith(SHIPPED);
    const { shippedFolder } = this.host;
    const file = shipped
      ? join(shippedFolder, `${written.slice(SHIPPED.length)}.yaml`)
      : resolvePath(written, fromFile);
    if (this.#known.has(file)) return file;
    if (existsSync(file)) return realpathSync(file);

    if (shipped) {
      const names = filesIn(shippedFolder, true).filter((name) => name.endsWith('.yaml'));
      const choices = names.map((name) => SHIPPED + name.slice(0, -'.yaml'.length));
      this.faults.add(at, `There is no shipped topology "${written}".${this.faults.hint(written, choices)}`);
    } else {
      this.faults.add(at, `There is no file "${written}".${missingFileHint(file, this.faults)}`);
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
