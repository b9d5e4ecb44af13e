import { Sched, defineComponent, input } from 'tprime';
import { Timer } from 'tprime/components';
import { reportText } from '../../../../tools/recording/replay/report.js';
import { journaledRun, replayOf } from '../../../support/journaled.js';

/** A component with the input `run` besides what `spec` declares. */
export function ticked(spec, setup) {
  const inputs = { run: input.sync(Sched), ...spec.inputs };
  return defineComponent({ name: 'T.Unit', kind: 'passive', ...spec, inputs }).implement(setup);
}

/** A topology in which `unit` is ticked ten times a second. */
export function around(unit, { others = {}, connections = [], config } = {}) {
  return {
    name: 'Bench',
    instances: { timer: { type: Timer, config: { hz: 10 } }, unit: { type: unit, config }, ...others },
    connections: ['timer.tick -> unit.run', ...connections],
  };
}

/** The batches of five ticks and a stop. `during` runs after the second tick. */
export async function recordTicks(topology, { during, ...options } = {}) {
  const { t, batches } = await journaledRun(topology, options);
  await t.advance('250ms');
  await during?.(t);
  await t.advance('300ms');
  await t.finish();
  return batches();
}

/** The report, with its text and its first difference. */
export async function replayed(batches, topology, options) {
  const report = await replayOf(batches, topology, options);
  return { ...report, text: reportText(report), difference: report.differences[0] };
}
