import {
  Sched,
  U32,
  bool,
  channel,
  command,
  defineComponent,
  event,
  input,
  output,
  parameter,
  string,
  type RequestError,
} from 'tprime';
import { GpioWriteRequest, type Logic } from 'tprime/components';
import { Press } from './ports.js';

export const Blinker = defineComponent({
  name: 'Board.Blinker',
  description: 'Blinks an LED.',
  kind: 'passive',
  inputs: { run: input.sync(Sched), toggle: input.sync(Press) },
  outputs: { led: output(GpioWriteRequest) },
  commands: { BLINK: command({ on: bool }) },
  events: {
    BlinkingOn: event('ACTIVITY_HI', 'The LED is blinking'),
    BlinkingOff: event('ACTIVITY_HI', 'The LED is off'),
    LedFailed: event('WARNING_LO', 'Cannot switch the LED: {}', { cause: string(16) }),
  },
  telemetry: { Blinks: channel(U32) },
  parameters: { Ticks: parameter(U32, { default: 5, description: 'How many ticks the LED stays on, and then off.' }) },
}).implement(({ out, log, tlm, params }) => {
  let blinking = true;
  let ticks = 0;
  let blinks = 0;
  let wanted: Logic = 'LOW';
  let writing = false;
  let lastOutcome = 'OP_OK';

  function setBlinking(on: boolean): void {
    blinking = on;
    if (on) log.BlinkingOn();
    else log.BlinkingOff();
  }

  async function write(state: Logic): Promise<void> {
    writing = true;
    const outcome = await out.led({ state }).catch((error: unknown) => (error as RequestError).reason);
    writing = false;
    if (outcome !== 'OP_OK' && outcome !== lastOutcome) log.LedFailed({ cause: outcome });
    lastOutcome = outcome;
  }

  function advance(): void {
    ticks++;
    if (ticks < params.Ticks) return;
    ticks = 0;
    wanted = wanted === 'LOW' ? 'HIGH' : 'LOW';
    if (wanted === 'LOW') return;
    blinks++;
    tlm.Blinks(blinks);
  }

  return {
    inputs: {
      async run() {
        if (blinking) advance();
        else wanted = 'LOW';
        // The state is written at every tick, so that a driver which has restarted gets it too.
        if (!writing) await write(wanted);
      },
      toggle: () => setBlinking(!blinking),
    },
    commands: {
      BLINK({ on }) {
        setBlinking(on);
        return 'OK';
      },
    },
    // What a line does once it is free is up to its chip, so the LED is switched off first.
    stop: () => write('LOW'),
  };
});
