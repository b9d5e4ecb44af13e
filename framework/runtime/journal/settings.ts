import { isSecret } from '../../topology/input/secrets.js';
import { isPlainObject } from '../../types/rules.js';

export interface Setting {
  readonly path: string;
  /** It, or something above it, has the name of a secret. */
  readonly isNamedSecret: boolean;
  readonly value: unknown;
}

function leavesOf(leaf: Setting, parents: readonly unknown[] = []): Setting[] {
  const { path, isNamedSecret, value } = leaf;
  if (parents.includes(value)) return [];
  if (!Array.isArray(value) && !isPlainObject(value)) return [leaf];
  return Object.entries(value).flatMap(([key, item]) => {
    const inner: Setting = {
      path: path === '' ? key : `${path}.${key}`,
      isNamedSecret: isNamedSecret || isSecret(key, 'any'),
      value: item,
    };
    return leavesOf(inner, [...parents, value]);
  });
}

/** Each single value in a configuration, at any depth. */
export const settingsIn = (config: unknown): Setting[] => leavesOf({ path: '', isNamedSecret: false, value: config });
