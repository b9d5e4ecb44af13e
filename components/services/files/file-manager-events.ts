import { U32, U64, event, string } from '../../../framework/index.js';
import { fileName, reason } from '../storage-names.js';

const dirName = fileName;
const status = U32;
const moved = { sourceFileName: fileName, destFileName: fileName };
const appended = { source: fileName, target: fileName };

/** The file manager's events. `OperationFailed` follows each of the other warnings, and gives its cause in words. */
export const fileManagerEvents = {
  OperationFailed: event('WARNING_HI', 'Cannot {} {}: {}', { operation: string(20), fileName, reason }),
  CreateDirectorySucceeded: event('ACTIVITY_HI', 'Created {}', { dirName }),
  MoveFileSucceeded: event('ACTIVITY_HI', 'Moved {} to {}', moved),
  RemoveDirectorySucceeded: event('ACTIVITY_HI', 'Removed the folder {}', { dirName }),
  RemoveFileSucceeded: event('ACTIVITY_HI', 'Removed {}', { fileName }),
  AppendFileSucceeded: event('ACTIVITY_HI', 'Appended {} to {}', appended),
  FileSizeSucceeded: event('ACTIVITY_HI', '{} has {} bytes', { fileName, size: U64 }),
  DirectoryListing: event('ACTIVITY_HI', '{}: {} ({} bytes)', { dirName, fileName, fileSize: U64 }),
  DirectoryListingSubdir: event('ACTIVITY_HI', '{}: {}/', { dirName, subdirName: fileName }),
  ListDirectorySucceeded: event('ACTIVITY_HI', '{} has {} entries, of which {} are listed', {
    dirName,
    fileCount: U32,
    listed: U32,
  }),
  CalculateCrcSucceeded: event('ACTIVITY_HI', '{} has the CRC-32 0x{x}', { fileName, crc: U32 }),

  CreateDirectoryStarted: event('ACTIVITY_HI', 'Creating {}', { dirName }),
  MoveFileStarted: event('ACTIVITY_HI', 'Moving {} to {}', moved),
  RemoveDirectoryStarted: event('ACTIVITY_HI', 'Removing the folder {}', { dirName }),
  RemoveFileStarted: event('ACTIVITY_HI', 'Removing {}', { fileName }),
  AppendFileStarted: event('ACTIVITY_HI', 'Appending {} to {}', appended),
  FileSizeStarted: event('ACTIVITY_HI', 'Measuring {}', { fileName }),
  ListDirectoryStarted: event('ACTIVITY_HI', 'Listing {}', { dirName }),
  CalculateCrcStarted: event('ACTIVITY_HI', 'Computing the CRC-32 of {}', { fileName }),

  DirectoryCreateError: event('WARNING_HI', '{} was not created (status {})', { dirName, status }),
  FileMoveError: event('WARNING_HI', '{} was not moved to {} (status {})', { ...moved, status }),
  DirectoryRemoveError: event('WARNING_HI', 'The folder {} was not removed (status {})', { dirName, status }),
  FileRemoveError: event('WARNING_HI', '{} was not removed (status {})', { fileName, status }),
  AppendFileFailed: event('WARNING_HI', '{} was not appended to {} (status {})', { ...appended, status }),
  FileSizeError: event('WARNING_HI', '{} was not measured (status {})', { fileName, status }),
  ListDirectoryError: event('WARNING_HI', '{} was not listed (status {})', { dirName, status }),
  CalculateCrcFailed: event('WARNING_HI', 'The CRC-32 of {} was not computed (status {})', { fileName, status }),
} as const;
