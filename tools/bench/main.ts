import { Argument, program } from 'commander';
import { availableParallelism, cpus } from 'node:os';
import { measureBuiltNode } from './built.js';
import { measureCalls } from './calls.js';
import { measureContainers } from './containers.js';
import { measureEcho } from './echo.js';
import { measureGround } from './ground.js';
import type { Row } from './measure.js';
import { measureMemory } from './memory.js';
import { measureRates } from './rates.js';
import { measureRecording } from './recording.js';
import { measureRequests } from './requests.js';
import { measureSimulation } from './simulation.js';
import { measureStart } from './start.js';
import { judged, tableOf } from './table.js';
import { measureTimer } from './timer.js';
import { measureTrips } from './trips.js';

const GROUPS: Readonly<Record<string, () => Row[] | Promise<Row[]>>> = {
  calls: measureCalls,
  requests: measureRequests,
  rates: measureRates,
  trips: measureTrips,
  echo: measureEcho,
  timer: measureTimer,
  start: measureStart,
  built: measureBuiltNode,
  memory: measureMemory,
  simulation: measureSimulation,
  recording: measureRecording,
  ground: measureGround,
  containers: measureContainers,
};

program
  .name('npm run bench --')
  .addArgument(new Argument('[groups...]', 'default: all').choices(Object.keys(GROUPS)))
  .option('--json', 'print the figures as data')
  .parse();
const { json } = program.opts<{ json?: boolean }>();

const machine = `${availableParallelism()} cores of ${cpus()[0]?.model.trim() ?? 'unknown'}, ${process.platform}, Node ${process.version}`;
const rows: Row[] = [];
for (const group of program.args.length > 0 ? program.args : Object.keys(GROUPS)) {
  if (process.stderr.isTTY) process.stderr.write(`Measuring ${group}\n`);
  rows.push(...(await GROUPS[group]!()));
}
process.stdout.write(
  json
    ? `${JSON.stringify({ machine, rows: rows.map(judged) }, undefined, 2)}\n`
    : `${tableOf(rows)}\nMedians, with their quartiles. ${machine}.\n`,
);
