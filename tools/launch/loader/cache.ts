// What has been compiled before. The cache only saves time, so no failure here is an error.

// An `import` of these would evaluate all their lazy exports, which every start would pay for.
const fs = process.getBuiltinModule('node:fs');
const paths = process.getBuiltinModule('node:path');
const { crc32 } = process.getBuiltinModule('node:zlib');

export const CACHE_LIMITS = { entries: 2000, bytes: 64 * 1024 * 1024 };

/** An entry is a checksum of the rest, the key's length, the key and the value. */
const HEADER_BYTES = 8;
const ENTRY_NAME = /^[0-9a-f]+\.tprime(\.\w+)?$/;

/** Whether this user can write there and nobody else can. What the cache holds is run as code. */
function isPrivate(folder: string): boolean {
  try {
    if (!fs.existsSync(folder)) fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs.accessSync(folder, fs.constants.W_OK);
    const stats = fs.lstatSync(folder);
    return stats.isDirectory() && isOnlyMine(stats);
  } catch {
    return false;
  }
}

function isOnlyMine({ uid, mode }: { uid: number; mode: number }): boolean {
  return process.geteuid === undefined || (uid === process.geteuid() && (mode & 0o022) === 0);
}

/** Under `sudo`, HOME can be another user's, who could not remove what root made there. */
function isInMyFolder(path: string): boolean {
  try {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (!stats) return isInMyFolder(paths.join(path, '..'));
    return process.geteuid === undefined || stats.uid === process.geteuid();
  } catch {
    return false;
  }
}

export function findCacheFolder(environment: NodeJS.ProcessEnv): string | undefined {
  const { TPRIME_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME, TMPDIR } = environment;
  if (TPRIME_CACHE) return TPRIME_CACHE !== 'off' && isPrivate(TPRIME_CACHE) ? TPRIME_CACHE : undefined;
  const bases = [XDG_CACHE_HOME, LOCALAPPDATA, HOME && paths.join(HOME, '.cache')];
  const base = bases.find((path) => path !== undefined && paths.isAbsolute(path));
  if (base !== undefined && isInMyFolder(base) && isPrivate(paths.join(base, 'tprime')))
    return paths.join(base, 'tprime');
  const temporary = paths.join(TMPDIR || '/tmp', `tprime-cache-${process.geteuid?.() ?? 'user'}`);
  return isPrivate(temporary) ? temporary : undefined;
}

/** Bytes by key, where the key is all that they were made from. Any number of processes can share one. */
export class Cache {
  readonly #folder: string | undefined;
  #pruned = false;

  constructor(folder: string | undefined) {
    this.#folder = folder;
  }

  get isOn(): boolean {
    return this.#folder !== undefined;
  }

  read(key: string): Buffer | undefined {
    if (this.#folder === undefined) return undefined;
    try {
      const entry = readOwnFile(pathOf(this.#folder, key));
      const valueAt = HEADER_BYTES + entry.readUInt32BE(4);
      const isWhole = entry.readUInt32BE(0) === crc32(entry.subarray(4));
      return isWhole && entry.toString('utf8', HEADER_BYTES, valueAt) === key ? entry.subarray(valueAt) : undefined;
    } catch {
      return undefined;
    }
  }

  write(key: string, value: string | Buffer): void {
    if (this.#folder === undefined) return;
    const entry = Buffer.concat([Buffer.alloc(HEADER_BYTES), Buffer.from(key), Buffer.from(value)]);
    entry.writeUInt32BE(Buffer.byteLength(key), 4);
    entry.writeUInt32BE(crc32(entry.subarray(4)), 0);
    const path = pathOf(this.#folder, key);
    const partial = `${path}.${Math.random().toString(36).slice(2)}`;
    try {
      if (!this.#pruned) prune(this.#folder);
      this.#pruned = true;
      fs.writeFileSync(partial, entry, { mode: 0o600, flag: 'wx' });
      fs.renameSync(partial, path);
    } catch {
      fs.rm(partial, () => undefined);
    }
  }
}

const pathOf = (folder: string, key: string): string => paths.join(folder, `${crc32(key).toString(16)}.tprime`);

/** The folder could have been swapped since it was checked, so the open file is checked too. */
function readOwnFile(path: string): Buffer {
  const descriptor = fs.openSync(path, 'r');
  try {
    if (!isOnlyMine(fs.fstatSync(descriptor))) throw new Error(`Someone else could have written ${path}`);
    return fs.readFileSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Removes the oldest entries that are over the limits. */
function prune(folder: string): void {
  const entries = fs
    .readdirSync(folder)
    .filter((name) => ENTRY_NAME.test(name))
    .flatMap((name) => {
      const stats = fs.lstatSync(paths.join(folder, name), { throwIfNoEntry: false });
      return stats ? [{ name, size: stats.size, written: stats.mtimeMs }] : [];
    })
    .sort((a, b) => b.written - a.written);
  let bytes = 0;
  for (const [index, { name, size }] of entries.entries()) {
    bytes += size;
    if (index >= CACHE_LIMITS.entries || bytes > CACHE_LIMITS.bytes)
      fs.rmSync(paths.join(folder, name), { force: true });
  }
}

let shared: Cache | undefined;

export function userCache(): Cache {
  return (shared ??= new Cache(findCacheFolder(process.env)));
}
