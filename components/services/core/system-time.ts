import { z } from 'zod';
import { TimeGet, U32, command, defineComponent, event, input } from '../../../framework/index.js';
import { RUN_LEVEL } from '../../common/run-levels.js';

const BASES = { none: 0, processor: 1, workstation: 2, spacecraft: 3 } as const;

export const SystemTime = defineComponent({
  name: 'Svc.SystemTime',
  description: "The time for events, telemetry and sequences: the machine's, until the ground sets it.",
  kind: 'passive',
  runLevel: RUN_LEVEL.pool,
  config: z.object({
    base: z.enum(['none', 'processor', 'workstation', 'spacecraft']).default('workstation'),
    context: z.int().min(0).max(255).default(0),
  }),
  inputs: { timeGetPort: input.sync(TimeGet) },
  commands: { SetCurrentTime: command({ seconds_now: U32 }, { kind: 'sync' }) },
  events: { TimeSet: event('ACTIVITY_HI', 'The time was set from {} s to {} s', { from: U32, to: U32 }) },
}).implement(({ config, clock, log }) => {
  /** The time that the ground set, in microseconds, and `clock.now()` at that moment. */
  let set: { readonly to: number; readonly at: number } | undefined;

  /** A time that was set runs on by the steady clock, so that a correction of the machine's does not move it. */
  function now(): number {
    if (set) return set.to + Math.round((clock.now() - set.at) * 1000);
    const { seconds, microseconds } = clock.time();
    return Math.max(0, seconds * 1e6 + microseconds);
  }

  return {
    inputs: {
      timeGetPort() {
        const total = now();
        return {
          base: BASES[config.base],
          context: config.context,
          seconds: Math.floor(total / 1e6) >>> 0,
          microseconds: total % 1e6,
        };
      },
    },
    commands: {
      SetCurrentTime({ seconds_now: to }) {
        const from = Math.floor(now() / 1e6) >>> 0;
        set = { to: to * 1e6, at: clock.now() };
        log.TimeSet({ from, to });
        return 'OK';
      },
    },
  };
});
