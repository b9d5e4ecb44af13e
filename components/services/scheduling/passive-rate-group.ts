import { defineComponent } from '../../../framework/index.js';
import { rateGroup, rateGroupSheet } from './rate-group.js';

/** `Svc.PassiveRateGroup` calls its members in order, inside each tick. */
export const PassiveRateGroup = defineComponent({
  ...rateGroupSheet,
  name: 'Svc.PassiveRateGroup',
  description: 'Calls its members in order, inside the tick.',
  kind: 'passive',
}).implement((context) => {
  const group = rateGroup(context);
  return {
    inputs: {
      CycleIn({ context: cycle }) {
        group.arrive(cycle, false);
        group.run(cycle);
      },
    },
    stop: group.report,
  };
});
