import { crc32 } from 'node:zlib';
import { settingsIn, type Setting } from './settings.js';
import { mayHoldSecret } from './withholding.js';

/** A fingerprint has 12 bits: enough to notice most changes, and too few to find the text from. */
const FINGERPRINT_MASK = 0xfff;

export const HIDDEN = 'a secret';

/** What is kept of a configuration, to tell later what has changed: its numbers and flags, and of a text a fingerprint. */
export function outlineOf(config: unknown): Record<string, string> {
  const outline = ({ isNamedSecret, value }: Setting): string => {
    if (isNamedSecret || mayHoldSecret(value)) return HIDDEN;
    if (typeof value === 'string') return `a text (#${(crc32(value) & FINGERPRINT_MASK).toString(16)})`;
    const isSimple = typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean';
    return isSimple ? String(value) : 'an object';
  };
  const given = settingsIn(config).filter(({ value }) => value !== undefined);
  return Object.fromEntries(given.map((leaf) => [leaf.path, outline(leaf)]));
}
