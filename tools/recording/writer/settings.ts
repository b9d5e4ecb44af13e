import { UsageError } from '../../launch/usage-error.js';
import { MAX_DESCRIPTION_BYTES } from '../format/layout.js';
import type { RecordOptions } from '../options.js';
import type { IfPresent } from './shelf.js';

const DEFAULT_FILE_BYTES = 256 * 1024 * 1024;
/** A size that is not given is chosen so that the total holds at least so many files. */
const USUAL_FILES = 8;

export interface Settings {
  readonly fileBytes: number;
  readonly totalBytes: number;
  readonly ifPresent: IfPresent;
}

const inKibibytes = (bytes: number): string => `${Math.ceil(bytes / 1024)}KiB`;

function ifPresentOf({ recordOverwrite, recordAppend }: RecordOptions): IfPresent {
  if (recordAppend) return 'append';
  return recordOverwrite ? 'overwrite' : 'refuse';
}

/** The options with their defaults. Throws a UsageError for sizes that leave no room beside the description. */
export function settingsOf(options: RecordOptions, descriptionBytes: number): Settings {
  const { recordSize, recordTotal = Infinity } = options;
  if (descriptionBytes > MAX_DESCRIPTION_BYTES) throw new UsageError('the topology is too large to be recorded');
  const least = 2 * descriptionBytes;
  const fileBytes = recordSize ?? Math.max(least, Math.min(DEFAULT_FILE_BYTES, Math.floor(recordTotal / USUAL_FILES)));
  if (fileBytes < least)
    throw new UsageError(`each file describes the topology, so --record-size must be at least ${inKibibytes(least)}`);
  if (recordTotal < 2 * fileBytes)
    throw new UsageError(`--record-total must hold two files, so it must be at least ${inKibibytes(2 * fileBytes)}`);
  return {
    fileBytes,
    totalBytes: options.recordTotal ?? USUAL_FILES * Math.max(fileBytes, DEFAULT_FILE_BYTES),
    ifPresent: ifPresentOf(options),
  };
}
