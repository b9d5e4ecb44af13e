import { RUNTIME_INSTANCE } from '../../framework/component/runtime-component.js';
import type { Path } from '../../framework/topology/input/field.js';
import type { Topology } from '../../framework/topology/model.js';
import { isPlainObject } from '../../framework/types/rules.js';

interface Setting {
  /** As `--set` takes it. */
  readonly key: string;
  readonly value: unknown;
  /** `default`, `framework`, `library`, `project` or `command line`. */
  readonly from: string;
  readonly file?: string;
  readonly line?: number;
}

/** Lists count as one value, since an override replaces them whole. */
function leaves(value: unknown, path: Path, parents: readonly unknown[]): [Path, unknown][] {
  if (!isPlainObject(value) || parents.includes(value)) return value === undefined ? [] : [[path, value]];
  return Object.entries(value).flatMap(([key, item]) => leaves(item, [...path, key], [...parents, value]));
}

/** Every value of every instance's configuration, and the layer that it came from. */
export function settingsOf({ instances, files }: Topology): Setting[] {
  return instances
    .filter(({ name }) => name !== RUNTIME_INSTANCE)
    .flatMap(({ name, config, written }) =>
      leaves(config, [], []).map(([path, value]): Setting => {
        const key = [name, ...path].join('.');
        const field = written?.at(path);
        if (!field?.given) return { key, value, from: 'default' };
        const { file, line } = field.position();
        return files.has(file)
          ? { key, value, from: files.get(file)!, file, line }
          : { key, value, from: 'command line' };
      }),
    );
}
