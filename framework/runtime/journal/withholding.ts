// A recording is passed around, so what may be a secret stays out of it.

import { hideSecrets, isSecret } from '../../topology/input/secrets.js';
import { isPlainObject } from '../../types/rules.js';
import { settingsIn } from './settings.js';

const EXAMINED_BYTES = 64 * 1024;
const SECRET_FILE =
  /(?:^|[^a-z])(?:secrets?|tokens?|passw(?:or)?ds?|creds|credentials?|keys?|psk|pem|p12|pfx|env|id_\w+)(?:$|[^a-z])/i;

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

/** By its name, or because the configuration gives it under a key such as `keyFile`. */
export function isSecretFile(path: string, config: unknown): boolean {
  const name = path.split(/[\\/]/).slice(-2).join('/');
  return (
    SECRET_FILE.test(name) || settingsIn(config).some(({ isNamedSecret, value }) => isNamedSecret && value === path)
  );
}
