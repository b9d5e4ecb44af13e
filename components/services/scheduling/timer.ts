import { z } from 'zod';
import { Sched, U32, defineComponent, event, output } from '../../../framework/index.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { throttle } from '../../common/throttle.js';

/** `Svc.Timer` calls its connected ports at a steady rate. */
export const Timer = defineComponent({
  name: 'Svc.Timer',
  description: 'Calls each connected port at a steady rate, without drift.',
  kind: 'passive',
  runLevel: RUN_LEVEL.source,
  config: z.object({ hz: z.number().min(1e-6).max(10_000), precise: z.boolean().default(false) }),
  outputs: { tick: output(Sched, { size: 'auto' }) },
  events: {
    TicksMissed: event('WARNING_LO', 'Skipped {} tick(s) after a stall', { count: U32 }, { throttle }),
  },
}).implement(({ config, clock, out, log }) => ({
  start() {
    let ticks = 0;
    clock.every(
      1000 / config.hz,
      (missed) => {
        if (missed > 0) log.TicksMissed({ count: Math.min(missed, 0xffff_ffff) });
        const context = (ticks + missed) >>> 0;
        ticks = context + 1;
        for (const tick of out.tick) tick({ context });
      },
      { precise: config.precise },
    );
  },
}));
