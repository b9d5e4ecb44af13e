import { Sched, createDeployment, defineComponent, input } from 'tprime';
import { ActiveRateGroup, Timer } from 'tprime/components';
import { crowd } from './crowd.js';
import { figureOf, interleave, percentile, type Row } from './measure.js';

const CYCLES = 500;

/** The microseconds by which each cycle of 1 ms came late. */
type Lateness = number[];

function withSetTimeout(): Promise<Lateness> {
  const origin = performance.now();
  const late = [] as Lateness;
  return new Promise((resolve) => {
    const untilNext = (): number => origin + late.length + 1 - performance.now();
    const tick = (): void => {
      while (late.length < CYCLES && untilNext() <= 0) late.push(-1000 * untilNext());
      if (late.length < CYCLES) setTimeout(tick, untilNext());
      else resolve(late);
    };
    setTimeout(tick, 1);
  });
}

async function withRateGroup(precise: boolean): Promise<Lateness> {
  const late: Lateness = [];
  // It starts just before the timer does, so the gap between them counts against the timer.
  const Member = defineComponent({
    name: 'Bench.Member',
    kind: 'passive',
    runLevel: 9,
    inputs: { run: input.sync(Sched) },
  }).implement(({ clock }) => {
    let origin = 0;
    return {
      start() {
        origin = clock.now();
      },
      inputs: {
        run({ context }) {
          late.push(1000 * (clock.now() - origin - context - 1));
          if (late.length === CYCLES) void deployment.stop();
        },
      },
    };
  });
  const deployment = await createDeployment({
    name: 'Cycles',
    instances: {
      ...crowd.instances(),
      timer: { type: Timer, config: { hz: 1000, precise } },
      group: { type: ActiveRateGroup },
      member: { type: Member },
    },
    connections: [...crowd.connections(), 'timer.tick -> group.CycleIn', 'group.RateGroupMemberOut -> member.run'],
  });
  await deployment.start();
  await deployment.stopped;
  return late;
}

export async function measureTimer(): Promise<Row[]> {
  const rounds = await interleave(3, {
    baseline: withSetTimeout,
    usual: () => withRateGroup(false),
    precise: () => withRateGroup(true),
  });
  const median = (late: Lateness): number => percentile(late, 0.5);
  const drift = (late: Lateness): number => Math.abs(median(late.slice(-100)) - median(late.slice(0, 100)));
  const baseline = { name: 'setTimeout', figure: figureOf(rounds.baseline.map(median)) };
  return [
    { name: '1 kHz rate group, lateness', unit: 'µs', measured: figureOf(rounds.usual.map(median)), baseline },
    {
      name: '1 kHz rate group with precise, lateness',
      unit: 'µs',
      measured: figureOf(rounds.precise.map(median)),
      baseline,
      target: { atMost: 1 / 3 },
    },
    { name: 'Drift of that lateness over 400 cycles', unit: 'µs', measured: figureOf(rounds.precise.map(drift)) },
  ];
}
