import { F32, U32, channel, defineComponent, event, input, output, parameter, string } from 'tprime';
import { Reading, Switch } from './ports.js';

export const Thermostat = defineComponent({
  name: 'Demo.Thermostat',
  description: 'Keeps a temperature between two limits by commanding a heater.',
  kind: 'active',
  inputs: { readingIn: input.async(Reading) },
  outputs: { heater: output(Switch) },
  events: {
    TooCold: event('ACTIVITY_HI', 'Reading {} is {.1f} °C: commanding the heater on', { sequence: U32, celsius: F32 }),
    TooWarm: event('ACTIVITY_HI', 'Reading {} is {.1f} °C: commanding the heater off', { sequence: U32, celsius: F32 }),
    NodeLost: event('WARNING_HI', 'The node {} is gone, so the temperature is not controlled', { node: string(40) }),
    NodeRestarted: event('ACTIVITY_HI', 'The node {} has restarted, with its heater off', { node: string(40) }),
  },
  telemetry: { Readings: channel(U32) },
  parameters: { Low: parameter(F32, { default: 18 }), High: parameter(F32, { default: 22 }) },
}).implement(({ out, log, tlm, params }) => {
  let readings = 0;
  /** Where the latest reading lay, so that each excursion is logged once. */
  let zone: 'too cold' | 'within limits' | 'too warm' = 'within limits';

  return {
    inputs: {
      readingIn(reading) {
        readings++;
        tlm.Readings(readings);
        if (reading.celsius >= params.Low && reading.celsius <= params.High) {
          zone = 'within limits';
          return;
        }
        if (reading.celsius < params.Low) {
          if (zone !== 'too cold') log.TooCold(reading);
          zone = 'too cold';
        } else {
          if (zone !== 'too warm') log.TooWarm(reading);
          zone = 'too warm';
        }
        // The command goes out with every reading outside the limits, so a restarted camera gets it too.
        out.heater({ on: zone === 'too cold' });
      },
    },
    peerChanged({ node, state }) {
      if (state === 'down') log.NodeLost({ node });
      if (state === 'restarted') {
        log.NodeRestarted({ node });
        // What the camera was last commanded no longer holds.
        zone = 'within limits';
      }
    },
  };
});
