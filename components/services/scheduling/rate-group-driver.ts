import { z } from 'zod';
import { Sched, defineComponent, input, output } from '../../../framework/index.js';
import { TickCounter } from './tick-counter.js';

const divider = z
  .object({
    divisor: z
      .int()
      .min(1)
      .max(2 ** 31),
    offset: z.int().min(0).default(0),
  })
  .refine(({ divisor, offset }) => offset < divisor, { path: ['offset'], error: 'must be less than the divisor' });

/** `Svc.RateGroupDriver` divides one tick into slower ones. */
export const RateGroupDriver = defineComponent({
  name: 'Svc.RateGroupDriver',
  description:
    'Divides one tick into slower ones. Each output fires when the count, modulo its divisor, is its offset.',
  kind: 'passive',
  config: z.object({ dividers: z.array(divider).min(1).max(256) }),
  inputs: { CycleIn: input.sync(Sched) },
  outputs: { CycleOut: output(Sched, { size: { config: 'dividers' } }) },
}).implement(({ config, out }) => {
  const counter = new TickCounter();
  let count = -1;
  return {
    inputs: {
      CycleIn({ context }) {
        const before = count;
        count += counter.advance(context);
        config.dividers.forEach(({ divisor, offset }, port) => {
          // One that fell due among skipped ticks fires late, once.
          const cycle = Math.floor((count - offset) / divisor);
          if (cycle > Math.floor((before - offset) / divisor)) out.CycleOut[port]!({ context: cycle >>> 0 });
        });
      },
    },
  };
});
