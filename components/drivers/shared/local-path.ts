import { z } from 'zod';
import type { Directory } from '../../../framework/index.js';
import { filePath } from '../../common/settings.js';
import { usualSocketPath } from '../../os/local/socket-file.js';

/** A server and its client give the same `path`, or else have the same topology name and `channel`. */
export const localKeys = { path: filePath.optional(), channel: z.string().min(1).default('local') };

/** Worked out where the node runs, since the usual folder depends on the machine and the user. */
export function socketPathOf({ path, channel }: { path?: string; channel: string }, topology: Directory): string {
  return path ?? usualSocketPath(`${topology.name}.${channel}`);
}
