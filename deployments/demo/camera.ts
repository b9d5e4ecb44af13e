import { F32, Sched, bool, channel, command, defineComponent, event, input, output } from 'tprime';
import { z } from 'zod';
import { Reading } from './ports.js';

const COLD_CELSIUS = 5;
const HEATED_CELSIUS = 35;
/** The share of the remaining difference that the temperature moves in one tick. */
const RESPONSE = 0.015;

export const Camera = defineComponent({
  name: 'Demo.Camera',
  description: 'A simulated camera with a thermometer and a heater.',
  kind: 'active',
  config: z.object({ startCelsius: z.number().default(18.5) }),
  inputs: { run: input.async(Sched) },
  outputs: { reading: output(Reading) },
  commands: { SET_HEATER: command({ on: bool }) },
  events: {
    HeaterOn: event('ACTIVITY_HI', 'Heater on at {.1f} °C', { celsius: F32 }),
    HeaterOff: event('ACTIVITY_HI', 'Heater off at {.1f} °C', { celsius: F32 }),
  },
  telemetry: {
    Temperature: channel(F32, {
      format: '{.1f} °C',
      limits: { low: { red: 12, yellow: 16 }, high: { yellow: 24, red: 28 } },
    }),
  },
}).implement(({ config, out, log, tlm }) => {
  let celsius = config.startCelsius;
  let heating = false;
  let sequence = 0;

  return {
    inputs: {
      run() {
        const target = heating ? HEATED_CELSIUS : COLD_CELSIUS;
        celsius += (target - celsius) * RESPONSE;
        out.reading({ sequence, celsius });
        sequence++;
        tlm.Temperature(celsius);
      },
    },
    commands: {
      SET_HEATER({ on }) {
        if (on === heating) return 'OK';
        if (on) log.HeaterOn({ celsius });
        else log.HeaterOff({ celsius });
        heating = on;
        return 'OK';
      },
    },
  };
});
