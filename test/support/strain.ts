import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { turns } from './wait.js';

/** Holds up the event loop, as a long handler or a stopped process does. */
export const pause = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

async function bytesInUse() {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  for (let i = 0; i < 3; i++) {
    collect();
    await turns();
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** The bytes that each run of `step` leaves in memory, once as many runs have warmed it up. */
export async function heapGrowth(count, step) {
  for (let i = 0; i < count; i++) await step();
  const before = await bytesInUse();
  for (let i = 0; i < count; i++) await step();
  return ((await bytesInUse()) - before) / count;
}
