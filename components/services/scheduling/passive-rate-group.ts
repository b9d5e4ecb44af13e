import { defineComponent } from '../../../framework/index.js';
import { rateGroup, rateGroupSheet } from './rate-group.js';

/** `Svc.PassiveRateGroup` calls its members in order, inside each tick. */
export const PassiveRateGroup = defineComponent({
  ...rateGroupSheet,
  name: 'Svc.PassiveRateGroup',
  description: 'Calls its members in order, inside the tick.',
  kind: 'passive',
  // F´'s passive rate group has a name of its own for the longest time.
  telemetry: { ...rateGroupSheet.telemetry, MaxCycleTime: rateGroupSheet.telemetry.RgMaxTime },
}).implement((context) => {
  const group = rateGroup(context, context.tlm.MaxCycleTime);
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
