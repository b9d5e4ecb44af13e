import { spawnSync } from 'node:child_process';

/** Whether tests that need `what` are skipped. In CI they run, and so fail. */
export function lacks(what, present = spawnSync('sh', ['-c', `command -v ${what}`]).status === 0) {
  if (present || process.env.CI) return false;
  process.stderr.write(`Skipping the tests that need ${what}, which this machine lacks.\n`);
  return true;
}
