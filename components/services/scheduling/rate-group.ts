// What the active and the passive rate group have in common.

import { z } from 'zod';
import { Sched, U32, channel, event, input, output, type Context } from '../../../framework/index.js';
import { reportChanges, telemetryMs } from '../../common/telemetry-period.js';
import { throttle } from '../../common/throttle.js';
import { TickCounter } from './tick-counter.js';

const microseconds = { format: '{} us' };

export const rateGroupSheet = {
  config: z.object({ contexts: z.array(z.int().min(0).max(0xffff_ffff)).default([]), telemetryMs }),
  inputs: { CycleIn: input.sync(Sched) },
  outputs: { RateGroupMemberOut: output(Sched, { size: 'auto', optional: true }) },
  events: {
    RateGroupCycleSlip: event(
      'WARNING_HI',
      'Slipped by {} cycle(s) at cycle {}',
      { slips: U32, cycle: U32 },
      { throttle },
    ),
  },
  telemetry: {
    RgMaxTime: channel(U32, { ...microseconds, update: 'on change' }),
    RgCycleSlips: channel(U32, { update: 'on change' }),
    CycleTime: channel(U32, microseconds),
    CycleCount: channel(U32),
  },
} as const;

type AnyRateGroup = typeof rateGroupSheet & { readonly name: string; readonly kind: 'passive' };

interface RateGroup {
  /** Notes a tick, and counts as slips those skipped before it, and itself if it is `late`. */
  arrive(cycle: number, late: boolean): void;
  run(cycle: number): void;
  readonly report: () => void;
}

export function rateGroup(
  { config, out, log, tlm, clock }: Context<AnyRateGroup>,
  reportLongest?: (microseconds: number) => void,
): RateGroup {
  const counter = new TickCounter();
  let cycles = 0;
  let slips = 0;
  let latestTime = 0;
  let longestTime = 0;

  return {
    arrive(cycle, late) {
      const slipped = counter.advance(cycle) - 1 + Number(late);
      if (slipped === 0) return;
      slips += slipped;
      log.RateGroupCycleSlip({ slips: slipped, cycle });
      tlm.RgCycleSlips(slips >>> 0);
    },
    run(cycle) {
      const began = clock.now();
      out.RateGroupMemberOut.forEach((member, port) => member({ context: config.contexts[port] ?? cycle }));
      latestTime = Math.min(Math.round((clock.now() - began) * 1000), 0xffff_ffff);
      longestTime = Math.max(longestTime, latestTime);
      cycles++;
    },
    report: reportChanges(
      clock,
      config.telemetryMs,
      () => cycles,
      () => {
        tlm.RgMaxTime(longestTime);
        tlm.RgCycleSlips(slips >>> 0);
        tlm.CycleTime(latestTime);
        tlm.CycleCount(cycles >>> 0);
        reportLongest?.(longestTime);
      },
    ),
  };
}
