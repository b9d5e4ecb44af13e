import { U32, defineComponent, input } from '../../../framework/index.js';
import { pingInput, pingOutput } from '../../common/ping.js';
import { rateGroup, rateGroupSheet } from './rate-group.js';

/** Cycles beyond these are slips that are not made up. */
const MAX_WAITING = 8;

/** `Svc.ActiveRateGroup` calls its members in order on each tick, from its own queue. */
export const ActiveRateGroup = defineComponent({
  ...rateGroupSheet,
  name: 'Svc.ActiveRateGroup',
  description: 'Calls its members in order, from its own queue.',
  kind: 'active',
  inputs: { ...rateGroupSheet.inputs, ...pingInput },
  outputs: { ...rateGroupSheet.outputs, ...pingOutput },
  internal: { cycle: input.internal({ number: U32 }, { depth: MAX_WAITING }) },
}).implement((context) => {
  const group = rateGroup(context);
  let waiting = 0;
  return {
    inputs: {
      CycleIn({ context: number }) {
        group.arrive(number, waiting > 0);
        if (waiting === MAX_WAITING) return;
        waiting++;
        context.internal.cycle({ number });
      },
      pingIn: context.out.pingOut,
    },
    internal: {
      cycle({ number }) {
        waiting--;
        group.run(number);
      },
    },
    stop: group.report,
  };
});
