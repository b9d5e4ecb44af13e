import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, isAbsolute, resolve } from 'node:path';
import { invisibleIn, oddCharacterIn, unwrap } from './characters.js';
import { looksLikeSecret } from './secrets.js';

const HOME = /^(?:~|\$HOME|\$\{HOME\})(?=$|[/\\])/;

interface PathReading {
  readonly path: string;
  /** Why that may not be the path that was meant, worded to follow the key's name. */
  readonly doubt?: string;
}

export function startsAtHome(written: string): boolean {
  return HOME.test(unwrap(written));
}

/** Empty for a user who has none, as some services do not. */
function homeFolder(): string {
  try {
    return homedir();
  } catch {
    return '';
  }
}

/** What a path holds that means something elsewhere, but here is only a name. */
function foreignPart(text: string): string | undefined {
  if (process.platform !== 'win32') {
    if (/^[a-z]:(?:$|[^:])/i.test(text))
      return `starts with the Windows drive ${text.slice(0, 2)}, which this machine lacks`;
    if (text.startsWith('\\\\')) return 'names a Windows share or device, which this machine lacks';
    if (/^COM\d+$/i.test(text))
      return 'names a Windows serial port, where this machine has devices such as /dev/ttyUSB0';
  }
  if (HOME.test(text)) return 'starts at the home folder, but this user has none';
  if (/^~\w[\w.-]*\//.test(text)) return "starts at another user's home folder, which has to be written in full";
  if (/^[a-z]+:\/\//i.test(text)) return 'is a URL, where a path is needed';
  if (/\p{Cc}/u.test(text)) return 'holds a control character, as a backslash between double quotes gives';
  const [variable, unix, windows] = /\$\{?([A-Za-z_]\w*)\}?|%([A-Za-z_]\w+)%/.exec(text) ?? [];
  if (variable !== undefined) return `holds ${variable}, but only a file's \${${unix ?? windows!}} is replaced`;
  return undefined;
}

/** What is odd about the name of a file that does not exist. */
function oddPart(text: string): string | undefined {
  const odd = oddCharacterIn(invisibleIn(text) + (/^[\u2018-\u201f]|[\u201c-\u201f]/.exec(text)?.[0] ?? ''));
  return odd === undefined ? undefined : `holds ${odd}`;
}

/**
 * The path that was meant by one in `fromFile`, or without that by one from the working folder. `~` and `$HOME` are the
 * home folder, and backslashes count as slashes, so files from Windows work everywhere.
 */
export function readPath(written: string, fromFile: string | undefined): PathReading {
  const folder = fromFile === undefined ? '.' : dirname(fromFile);
  const locate = (text: string): string => (isAbsolute(text) ? text : resolve(folder, text.replaceAll('\\', '/')));
  const home = startsAtHome(written) ? homeFolder() : '';
  const bare = unwrap(written) || written;
  const text = home === '' ? bare : bare.replaceAll('\\', '/').replace(HOME, () => home);
  const path = locate(text);

  // Files that are stored under the name as it was typed must not be left behind.
  const literal = fromFile === undefined && !isAbsolute(written) ? resolve(written) : locate(written);
  if (literal !== path && existsSync(literal)) {
    return { path: literal, doubt: `is taken as "${literal}", since that exists. Move it away if you mean "${path}"` };
  }
  if (looksLikeSecret(text) && !existsSync(path)) {
    return { path, doubt: 'looks like a secret, where the name of its file is needed' };
  }
  const foreign = foreignPart(text);
  if (foreign !== undefined) return { path, doubt: `${foreign}, so it is taken as "${path}"` };
  const odd = oddPart(text);
  return { path, doubt: odd !== undefined && !existsSync(path) ? odd : undefined };
}

/** The file that a topology file names. */
export function resolvePath(written: string, fromFile: string): string {
  return resolve(readPath(written.replaceAll('\\', '/'), fromFile).path);
}
