// Runs the rounds of one kind, and reports what they left behind. Its arguments are the kind, the number of rounds and
// the CAN interface.

import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { KINDS } from './soak-kinds.js';

interface Footprint {
  /** Of objects and their buffers. Compiled code is left out, since it comes and goes. */
  readonly heapBytes: number;
  readonly rssBytes: number;
  readonly descriptors: number;
}

/** The footprints are from half way, when all is warm, and from the end. */
export type Outcome = { readonly half: Footprint; readonly end: Footprint } | { readonly fault: string };

const LOOKS = 5;

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

/** The least of several looks, since a connection may be half open at any one. */
async function footprint(): Promise<Footprint> {
  const least = { heapBytes: Infinity, rssBytes: Infinity, descriptors: Infinity };
  for (let look = 0; look < LOOKS; look++) {
    await delay(50);
    collectGarbage();
    const { rss, arrayBuffers } = process.memoryUsage();
    const spaces = getHeapSpaceStatistics().filter((space) => !/code|trusted/.test(space.space_name));
    const heapBytes = spaces.reduce((sum, space) => sum + space.space_used_size, arrayBuffers);
    least.heapBytes = Math.min(least.heapBytes, heapBytes);
    least.rssBytes = Math.min(least.rssBytes, rss);
    least.descriptors = Math.min(least.descriptors, readdirSync('/dev/fd').length);
  }
  return least;
}

const [kind, rounds, canInterface] = process.argv.slice(2) as [string, string, string];
const folder = mkdtempSync(join(tmpdir(), 'tprime-soak-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
process.on('disconnect', () => process.exit());

async function soak(): Promise<Outcome> {
  const round = await KINDS[kind]!.setUp({ folder, canInterface });
  async function runHalf(): Promise<Footprint> {
    for (let i = 0; i < Number(rounds) / 2; i++) await round();
    return footprint();
  }
  return { half: await runHalf(), end: await runHalf() };
}

process.send!(await soak().catch((error: unknown) => ({ fault: (error as Error).message })));
