// A recording is passed around, so what may be a secret stays out of it.

import { crc32 } from 'node:zlib';
import { isPlainObject } from '../../topology/input/loose-text.js';
import { hideSecrets, isSecret } from '../../topology/input/secrets.js';

const EXAMINED_BYTES = 64 * 1024;
const SECRET_FILE =
  /(?:^|[^a-z])(?:secrets?|tokens?|passw(?:or)?ds?|creds|credentials?|keys?|psk|pem|p12|pfx|env|id_\w+)(?:$|[^a-z])/i;
/** Enough to notice most changes, and too few to find the text from. */
const FINGERPRINT_MASK = 0xfff;

export const HIDDEN = 'a secret';

/** Whether a text in `value`, or bytes that are text, have the shape of a secret or stand under the name of one. */
export function mayHoldSecret(value: unknown, key = ''): boolean {
  if (value instanceof Uint8Array) {
    const start = Buffer.from(value.subarray(0, EXAMINED_BYTES));
    return start.includes(0) ? isSecret(key, 'any') : mayHoldSecret(start.toString(), key);
  }
  if (typeof value === 'string') {
    if (isSecret(key, value) || value.includes('-----BEGIN ')) return true;
    const lines = value.slice(0, EXAMINED_BYTES).split('\n');
    return lines.some((line) => hideSecrets(line) !== line);
  }
  if (!Array.isArray(value) && !isPlainObject(value)) return false;
  return Object.entries(value).some(([name, item]) => mayHoldSecret(item, name));
}

interface Leaf {
  readonly path: string;
  /** It, or something above it, has the name of a secret. */
  readonly isNamedSecret: boolean;
  readonly value: unknown;
}

function leavesOf(leaf: Leaf, parents: readonly unknown[] = []): Leaf[] {
  const { path, isNamedSecret, value } = leaf;
  if (parents.includes(value)) return [];
  if (!Array.isArray(value) && !isPlainObject(value)) return [leaf];
  return Object.entries(value).flatMap(([key, item]) =>
    leavesOf(
      { path: path === '' ? key : `${path}.${key}`, isNamedSecret: isNamedSecret || isSecret(key, 'any'), value: item },
      [...parents, value],
    ),
  );
}

const settingsIn = (config: unknown): Leaf[] => leavesOf({ path: '', isNamedSecret: false, value: config });

/** By its name, or because the configuration gives it under a key such as `keyFile`. */
export function isSecretFile(path: string, config: unknown): boolean {
  const name = path.split(/[\\/]/).slice(-2).join('/');
  return (
    SECRET_FILE.test(name) || settingsIn(config).some(({ isNamedSecret, value }) => isNamedSecret && value === path)
  );
}

/** What is kept of a configuration, to tell later what has changed: its numbers and flags, and of a text a fingerprint. */
export function outlineOf(config: unknown): Record<string, string> {
  const outline = ({ isNamedSecret, value }: Leaf): string => {
    if (isNamedSecret || mayHoldSecret(value)) return HIDDEN;
    if (typeof value === 'string') return `a text (#${(crc32(value) & FINGERPRINT_MASK).toString(16)})`;
    const isSimple = typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
    return isSimple ? String(value) : 'an object';
  };
  const given = settingsIn(config).filter(({ value }) => value !== undefined);
  return Object.fromEntries(given.map((leaf) => [leaf.path, outline(leaf)]));
}
