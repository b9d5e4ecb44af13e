import { z } from 'zod';
import { TimeGet, U32, command, defineComponent, event, input } from '../../../framework/index.js';
import { RUN_LEVEL } from '../../common/run-levels.js';

const BASES = { none: 0, processor: 1, workstation: 2, spacecraft: 3 } as const;

export const SystemTime = defineComponent({
  name: 'Svc.SystemTime',
  description: "The time for events, telemetry and sequences: the machine's, plus an offset that the ground can set.",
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
  const machine = (): number => {
    const { seconds, microseconds } = clock.time();
    return seconds * 1e6 + microseconds;
  };
  let offset = 0;
  const now = (): number => Math.max(0, machine() + offset);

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
        offset = to * 1e6 - machine();
        log.TimeSet({ from, to });
        return 'OK';
      },
    },
  };
});
