import { U32, channel, defineComponent, event, input, output } from 'tprime';
import { Cycle } from 'tprime/components';
import { Press } from './ports.js';

export const Button = defineComponent({
  name: 'Board.Button',
  description: "Turns a GPIO line's interrupts into presses.",
  kind: 'active',
  inputs: { interrupt: input.async(Cycle) },
  outputs: { pressed: output(Press) },
  events: { Pressed: event('ACTIVITY_LO', 'The button was pressed') },
  telemetry: { Presses: channel(U32) },
}).implement(({ out, log, tlm }) => {
  let presses = 0;
  return {
    inputs: {
      interrupt() {
        presses++;
        tlm.Presses(presses);
        log.Pressed();
        out.pressed();
      },
    },
  };
});
