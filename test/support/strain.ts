import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { turns } from './wait.js';

/** Holds up the event loop, as a long handler or a stopped process does. */
export const pause = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

/** A reading is exact only straight after a collection, and some memory is freed only in the turns that follow one. */
async function bytesInUse() {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const readings = [];
  for (let i = 0; i < 4; i++) {
    collect();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    readings.push(heapUsed + arrayBuffers);
    await turns();
  }
  return Math.min(...readings);
}

/** The bytes that each run of `step` leaves in memory, once as many runs have warmed it up. */
export async function heapGrowth(count, step) {
  for (let i = 0; i < count; i++) await step();
  const before = await bytesInUse();
  for (let i = 0; i < count; i++) await step();
  return ((await bytesInUse()) - before) / count;
}
