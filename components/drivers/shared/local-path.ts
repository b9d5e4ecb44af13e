import { z } from 'zod';
import type { Directory, Simulation } from '../../../framework/index.js';
import { filePath } from '../../common/settings.js';
import { usualSocketPath } from '../../os/local/socket-file.js';

/** A server and its client give the same `path`, or else have the same topology name and `channel`. */
export const localKeys = { path: filePath.optional(), channel: z.string().min(1).default('local') };

interface LocalContext {
  readonly config: { readonly path?: string; readonly channel: string };
  readonly topology: Directory;
  readonly simulation?: Simulation;
}

/** Worked out where the node runs, since the usual folder depends on the machine and the user. */
export function socketPathOf({ config, topology, simulation }: LocalContext): string {
  if (config.path !== undefined) return config.path;
  // A simulation's output must not depend on the machine.
  return simulation ? config.channel : usualSocketPath(`${topology.name}.${config.channel}`);
}
