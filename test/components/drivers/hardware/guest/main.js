// Runs inside the guest, with the path of the built example as its argument. Prints a line for each case.

import assert from 'node:assert/strict';
import console from 'node:console';
import process from 'node:process';
import { SHARED_CASES } from '../cases.js';
import { Rig } from '../rig.js';
import { board, command, openDevices } from './board.js';
import { KERNEL_CASES } from './kernel-cases.js';

const cases = Object.entries({ ...SHARED_CASES, ...KERNEL_CASES });
console.log(`CASES ${cases.length}`);

for (const [name, run] of cases) {
  const rig = new Rig([]);
  try {
    try {
      await run(rig, board);
    } finally {
      board.repair();
      command('stall 0');
      await rig.stopAll();
      command('plug');
    }
    assert.deepEqual(openDevices(), []);
    console.log(`PASSED ${name}`);
  } catch (error) {
    console.log(`FAILED ${name}\n${error.stack}`);
    process.exitCode = 1;
  }
}
