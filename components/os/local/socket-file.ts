// Unix sockets that only their owner can open.

import { once } from 'node:events';
import { chmodSync, lstatSync, mkdirSync, rmSync } from 'node:fs';
import { connect, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { errorCode } from '../error-code.js';

/** The system would cut a longer one short without a word. */
const MAX_PATH_BYTES = process.platform === 'linux' ? 107 : 103;
const MAX_NAME_LENGTH = 40;
const OWNER_ONLY = 0o600;

const ownUser = (): number => process.getuid?.() ?? 0;
const privateFolder = (): string => join(tmpdir(), `tprime-${ownUser()}`);

/** Where a socket of that name is kept if no path is given. Any text will do as a name. */
export function usualSocketPath(name: string): string {
  const plain = name.replace(/[^\w.-]/g, '_').slice(0, MAX_NAME_LENGTH);
  return join(privateFolder(), `${plain === name ? name : `${plain}-${crc32(name).toString(16)}`}.sock`);
}

/** Node would take a name such as `8080` for a TCP port. */
export const asPath = (path: string): string => (Number(path) >= 0 ? `./${path}` : path);

function requireShortEnough(path: string): void {
  const bytes = Buffer.byteLength(path);
  if (bytes > MAX_PATH_BYTES)
    throw new Error(`its path has ${bytes} bytes, and a socket's can have at most ${MAX_PATH_BYTES}`);
}

/** Anyone can make a folder of that name first, and could then swap the sockets in it. */
function requirePrivate(folder: string): void {
  const found = lstatSync(folder);
  if (found.isDirectory() && found.uid === ownUser() && (found.mode & 0o077) === 0) return;
  throw new Error(`${folder} is not a folder that only this user can open`);
}

/** Throws unless the socket can be trusted to be this user's own. Root may open anyone's, but not by the usual path. */
export function requireOwnSocket(path: string): void {
  requireShortEnough(path);
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (!found) throw new Error('nothing listens there');
  if (dirname(path) === privateFolder()) requirePrivate(dirname(path));
  if (ownUser() !== 0 && found.uid !== ownUser()) throw new Error('it belongs to another user');
}

async function isAbandoned(path: string): Promise<boolean> {
  const probe = connect({ path: asPath(path) });
  try {
    await once(probe, 'connect');
    return false;
  } catch (error) {
    return ['ECONNREFUSED', 'ENOENT'].includes(errorCode(error));
  } finally {
    probe.destroy();
  }
}

/** Removes a socket that a crash left behind, and nothing else. */
async function clearTheWay(path: string): Promise<void> {
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (!found) return;
  if (!found.isSocket()) throw new Error('something other than a socket has that name');
  if (!(await isAbandoned(path))) throw new Error('another process listens there');
  rmSync(path, { force: true });
}

/** Only the main thread can set the mask, without which the socket would be open to others for a moment. */
function withPrivateMask(create: () => void): void {
  if (!process.getBuiltinModule('node:worker_threads').isMainThread) return create();
  const mask = process.umask(0o777 & ~OWNER_ONLY);
  try {
    create();
  } finally {
    process.umask(mask);
  }
}

/** Makes `server` listen at `path`. Rejects with an error that says why it cannot. Closing the server removes the file. */
export async function listenPrivately(server: Server, path: string): Promise<void> {
  requireShortEnough(path);
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  if (dirname(path) === privateFolder()) requirePrivate(dirname(path));
  await clearTheWay(path);
  const listening = once(server, 'listening');
  withPrivateMask(() => server.listen({ path: asPath(path), exclusive: true }));
  await listening;
  chmodSync(path, OWNER_ONLY);
}
