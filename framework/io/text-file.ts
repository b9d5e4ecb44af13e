import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { LIMITS } from '../../config/limits.js';

/** Reads up to 8 MiB of UTF-8 or UTF-16, with any line ends. Its errors say what is wrong, without the file's name. */
export function readTextFile(file: string): string {
  const stats = statSync(file);
  if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
  if (stats.size > LIMITS.topologyFileBytes) {
    throw new Error(`it has ${stats.size} bytes, over the limit of ${LIMITS.topologyFileBytes}`);
  }
  const text = decodeFile(readFileSync(file)).replace(/\r\n?/g, '\n');
  if (text.includes('\0')) throw new Error('it holds NUL characters, so it is not text in UTF-8 or UTF-16');
  return text;
}

/**
 * Tells the encoding as YAML prescribes: by the byte order mark, or else by where the first character has its zero
 * byte.
 */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return (first === 0xff && second === 0xfe) || second === 0 ? 'utf-16le' : 'utf-8';
}

/** The text of a file in UTF-8 or UTF-16. Throws an error that says what is wrong if it is neither. */
export function decodeFile(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (encoding !== 'utf-8') throw new Error('it starts like UTF-16 but is not; save it as UTF-8');
    const lines = bytes.toString('latin1').split('\n');
    const line = lines.findIndex((text) => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
    throw new Error(`line ${line} is not valid UTF-8; save the file as UTF-8`);
  }
}
