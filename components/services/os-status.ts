// F´'s events give the cause of a disk failure as the number of a status, from one of three enums of its Os layer.

import { errorCode } from '../os/error-code.js';

function statuses(byCode: Readonly<Record<string, number>>, otherError: number): (error: unknown) => number {
  return (error) => byCode[errorCode(error)] ?? otherError;
}

/** `Os::File::Status` */
export const fileStatusOf = statuses({ ENOENT: 1, ENOSPC: 2, EFBIG: 2, EPERM: 3, EACCES: 3, EEXIST: 6, EINVAL: 9 }, 11);

/** `Os::Directory::Status` */
export const directoryStatusOf = statuses({ ENOENT: 1, EACCES: 2, ENOTDIR: 4, EEXIST: 8 }, 10);

/** `Os::FileSystem::Status` */
export const fileSystemStatusOf = statuses(
  {
    EEXIST: 1,
    ENOSPC: 2,
    EDQUOT: 2,
    EFBIG: 2,
    EACCES: 3,
    EPERM: 3,
    EROFS: 3,
    ENOTDIR: 4,
    EISDIR: 5,
    ENOTEMPTY: 6,
    ENAMETOOLONG: 7,
    ENOENT: 8,
    ELOOP: 8,
    EMLINK: 9,
    EBUSY: 10,
    EXDEV: 13,
  },
  16,
);
