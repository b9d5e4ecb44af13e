// What the commands share that print something about a topology for another program to read.

import type { Overrides } from '../../framework/topology/input/overrides.js';
import { loadTopology } from '../../framework/topology/load.js';
import type { Topology } from '../../framework/topology/model.js';
import { createHost } from '../launch/loader/host.js';
import { LineOutput } from '../launch/process/line-output.js';

/** Prints the text that `produce` gives. What a user's module prints meanwhile goes to standard error. */
export async function printResult(produce: () => Promise<string>): Promise<void> {
  const output = new LineOutput(true, () => undefined);
  await output.writeAndWait(await produce());
}

/** Loads a topology without asking whether it can run on this machine, since its description is the same on any. */
export const loadToDescribe = (file: string, overrides: Overrides): Promise<Topology> =>
  loadTopology(file, createHost(), { ...overrides, enforce: 'features' });
