import { getSystemErrorMap } from 'node:util';
import { errorCode } from '../error-code.js';

const REMOVED = 'the disk has been removed';
const TOO_MANY_OPEN = 'too many files are open';

const REASONS: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EBUSY: 'it is in use, or a disk is mounted on it',
  EDQUOT: 'the disk quota is used up',
  EEXIST: 'it exists already',
  EFBIG: 'the file would be larger than the system allows',
  EINVAL: 'the file system does not allow that name or operation',
  EIO: 'the disk gave an input/output error',
  EISDIR: 'it is a folder',
  ELOOP: 'it is a link that leads nowhere',
  EMFILE: TOO_MANY_OPEN,
  ENAMETOOLONG: 'the name is too long',
  ENFILE: TOO_MANY_OPEN,
  ENODEV: REMOVED,
  ENOENT: 'it does not exist',
  ENOMEDIUM: REMOVED,
  ENOSPC: 'the disk is full',
  ENOTDIR: 'a part of the path is not a folder',
  ENOTEMPTY: 'the folder is not empty',
  ENXIO: 'it is not a regular file, or its disk has been removed',
  EPERM: 'permission denied',
  EROFS: 'the disk is read-only',
  ESTALE: REMOVED,
  EUCLEAN: 'the file system is damaged',
  EXDEV: 'it is on another file system',
};

/** Linux's numbers for the disk errors that Node has no name for. */
const UNNAMED_CODES: Readonly<Record<number, string>> = {
  [-116]: 'ESTALE',
  [-117]: 'EUCLEAN',
  [-122]: 'EDQUOT',
  [-123]: 'ENOMEDIUM',
};

export const SHRANK = 'it shrank while being read';

export function systemError(code: string): Error {
  return Object.assign(new Error(code), { code });
}

const numberOf = (error: unknown): number => (error as { errno?: number } | undefined)?.errno ?? 0;
const codeOf = (error: unknown): string => UNNAMED_CODES[numberOf(error)] ?? errorCode(error);

class DiskError extends Error {
  override readonly name = 'DiskError';
  readonly code: string;
  readonly reason: string;

  constructor(
    action: string,
    readonly path: string,
    cause: unknown,
  ) {
    super(`Cannot ${action} ${path}: ${reasonOf(cause)}`, { cause });
    this.code = codeOf(cause);
    this.reason = reasonOf(cause);
  }
}

/** A failure after which the files could not be put back as they were. `state` says how they are. */
export class NotUndone extends Error {
  readonly code: string;

  constructor(cause: unknown, state: string) {
    super(`${reasonOf(cause)}, and ${state}`, { cause });
    this.code = codeOf(cause);
  }
}

/** The cause of an error in words, and without this machine's paths. */
export function reasonOf(error: unknown): string {
  if (error instanceof DiskError) return error.reason;
  if (error instanceof NotUndone) return error.message;
  const known = REASONS[codeOf(error)] ?? getSystemErrorMap().get(numberOf(error))?.[1];
  return known ?? (error instanceof Error ? error.message : String(error));
}

/** Runs `work`, and turns its failure into a `DiskError`. */
export async function explained<T>(action: string, path: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new DiskError(action, path, error);
  }
}

/** As `explained`, for work that does not wait. */
export function explainedNow<T>(action: string, path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new DiskError(action, path, error);
  }
}

/** Gives undefined in place of the failure that says that a file does not exist. */
export async function unlessMissing<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** Whether `work` succeeded. It is for tidying up, where a failure must not hide the one before. */
export function succeeds(work: Promise<unknown>): Promise<boolean> {
  return work.then(
    () => true,
    () => false,
  );
}
