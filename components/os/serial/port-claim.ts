// serialport sets a line up before it tries the lock, which would rewrite the settings of a port that another program
// is using. So the port is claimed here first.

import { constants } from 'node:fs';
import { open, readFile, realpath, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { errorCode } from '../error-code.js';
import { loadTerminalLocks } from '../linux/terminal-locks.js';

export interface PortClaim {
  /** Whether the claim holds the port's lock. If not, whoever opens the port must take it. */
  readonly isLocked: boolean;
  release(): Promise<void>;
}

const UNLOCKED: PortClaim = { isLocked: false, release: () => Promise.resolve() };

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** minicom, pppd and their like mark a port with a file that holds their process id. */
async function hasLockFile(device: string): Promise<boolean> {
  const names = new Set([basename(device), basename(await realpath(device))]);
  for (const name of names) {
    const pid = parseInt(await readFile(`/var/lock/LCK..${name}`, 'latin1').catch(() => ''));
    if (pid > 0 && pid !== process.pid && isRunning(pid)) return true;
  }
  return false;
}

/** Linux lists the locks of every kind, by the numbers of their file system and their inode. */
async function hasListedLock(device: string): Promise<boolean> {
  const { dev, ino } = await stat(device, { bigint: true });
  const major = (dev >> 8n) & 0xfffn;
  const minor = (dev & 0xffn) | ((dev >> 12n) & 0xfff00n);
  const hex = (value: bigint): string => value.toString(16).padStart(2, '0');
  const locks = await readFile('/proc/locks', 'latin1').catch(() => '');
  return locks.includes(` ${hex(major)}:${hex(minor)}:${ino} `);
}

/** Unlike the list, this sees a holder in another container, and leaves no moment for another program to come between. */
async function lock(device: string): Promise<PortClaim | undefined> {
  const locks = await loadTerminalLocks();
  if (!locks) return UNLOCKED;
  const file = await open(device, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
  const release = (): Promise<void> => file.close().catch(() => undefined);
  if (!locks.isExclusive(file.fd) && locks.tryLock(file.fd)) return { isLocked: true, release };
  await release();
  return undefined;
}

/** Gives undefined if another program holds the port. It changes none of the port's settings. */
export async function claimPort(device: string): Promise<PortClaim | undefined> {
  try {
    if ((await hasLockFile(device)) || (await hasListedLock(device))) return undefined;
    return await lock(device);
  } catch (error) {
    // Whatever else is wrong with the device is met again, and reported, when it is opened.
    return errorCode(error) === 'EBUSY' ? undefined : UNLOCKED;
  }
}
