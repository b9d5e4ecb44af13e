// A round trip is three times as fast when the system keeps both processes on one core, and the system changes its mind
// within seconds. Left to it, a measure and its baseline would often not be alike.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { requireThat } from './measure.js';

export type Placement = 'two cores' | 'one core';

/** The first two cores that this process may use. */
function usableCores(): number[] {
  const list = /Cpus_allowed_list:\s*(\S+)/.exec(readFileSync('/proc/self/status', 'utf8'))![1]!;
  const cores = list.split(',').flatMap((range) => {
    const [first, last] = range.split('-').map(Number) as [number, number?];
    return last === undefined ? [first] : [first, first + 1];
  });
  return cores.slice(0, 2);
}

const hasTaskset = process.platform === 'linux' && spawnSync('taskset', ['--version']).status === 0;
const cores = hasTaskset ? usableCores() : [];

/** Without `taskset` and two cores, the system places the processes. */
export const CAN_PLACE = cores.length === 2;

/** Keeps the main threads of two processes on a core each, or on the same one. */
export function place(pids: readonly [number, number], placement: Placement): void {
  if (!CAN_PLACE) return;
  for (const [index, pid] of pids.entries()) {
    const core = placement === 'two cores' ? cores[index]! : cores[0]!;
    const { status } = spawnSync('taskset', ['--cpu-list', '--pid', String(core), String(pid)]);
    requireThat(status === 0, 'a process could not be kept on its core');
  }
}
