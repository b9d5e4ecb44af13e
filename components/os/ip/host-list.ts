import { isIP } from 'node:net';
import { readTextFile } from '../../../framework/io/index.js';
import { filePath } from '../../common/settings.js';
import { failure } from '../sockets/socket.js';
import { host, type Address } from './address.js';

const MAX_RANGE = 1024;

/** `host:port`, `[IPv6]:port`, or either with a range of ports. Throws an error that says what is wrong. */
export function parseHosts(entry: string): Address[] {
  const [, bracketed, plain, from, to = from] = /^(?:\[([^\]]+)\]|([^:\s]+)):(\d+)(?:-(\d+))?$/.exec(entry) ?? [];
  const name = bracketed ?? plain;
  if (name === undefined) throw new Error('expected address:port, with an IPv6 address in brackets');
  if (bracketed === undefined ? !host.safeParse(name).success : isIP(name) !== 6)
    throw new Error('that is not a host name or an IP address');
  const first = Number(from);
  const last = Number(to);
  if (first < 1 || last > 65_535 || last < first) throw new Error('a port must be from 1 to 65535');
  if (last - first >= MAX_RANGE) throw new Error(`a range can have at most ${MAX_RANGE} ports`);
  return Array.from({ length: last - first + 1 }, (_, i) => ({ host: name.toLowerCase(), port: first + i }));
}

/** Without its comment, and without the invisible characters, quotes and separator that come with a pasted list. */
function entryOn(line: string): string {
  const visible = line.replace(/#.*|\p{Cf}/gu, '').trim();
  return visible
    .replace(/[,;]$/, '')
    .replace(/^["'\u2018\u201c](.*)["'\u2019\u201d]$/, '$1')
    .trim();
}

/** One entry on each line, and `#` starts a comment. Each problem goes to `refuse`. */
export function readHostFile(file: string, refuse: (problem: string) => void): Address[] {
  let lines: string[];
  try {
    lines = readTextFile(file).split('\n');
  } catch (error) {
    refuse(`cannot read ${file}: ${failure('FAILED_TO_OPEN', error).cause}`);
    return [];
  }
  return lines.flatMap((line, index) => {
    const entry = entryOn(line);
    try {
      return entry === '' ? [] : parseHosts(entry);
    } catch (error) {
      refuse(`${file}, line ${index + 1} ("${entry.slice(0, 60)}"): ${(error as Error).message}`);
      return [];
    }
  });
}

function warnIfEmpty(file: string): string | undefined {
  const isEmpty = readHostFile(file, () => undefined).length === 0;
  return isEmpty ? `lists no host: ${file} is empty, or has only comments` : undefined;
}

/** The path of a host file. One that lists nobody is valid, but is more often a failed export than meant. */
export const hostFile = filePath.meta({ path: true, warning: warnIfEmpty });
