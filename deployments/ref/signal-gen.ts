import {
  F32,
  Ping,
  Sched,
  U32,
  U8,
  bool,
  channel,
  command,
  container,
  defineComponent,
  defineEnum,
  defineStruct,
  event,
  input,
  output,
  parameter,
  record,
} from 'tprime';
import { z } from 'zod';

const SHAPES = ['TRIANGLE', 'SQUARE', 'SINE', 'NOISE'] as const;
const SignalType = defineEnum('Ref.SignalType', SHAPES, U8);
const MAX_SAMPLES = 10_000;
const Setup = defineStruct('Ref.SignalSetup', { type: SignalType, periodTicks: U32, running: bool });

export const SignalGen = defineComponent({
  name: 'Ref.SignalGen',
  description: 'Makes a waveform, one sample for each tick.',
  kind: 'active',
  config: z.object({ type: z.enum(SHAPES).default('SINE'), periodTicks: z.int().min(1).max(1e9).default(100) }),
  inputs: { schedIn: input.async(Sched), pingIn: input.async(Ping) },
  outputs: { pingOut: output(Ping, { optional: true }) },
  commands: {
    Settings: command({ type: SignalType, periodTicks: U32 }, { description: 'Chooses the waveform' }),
    Toggle: command({}, { description: 'Stops the signal, or starts it again' }),
    Capture: command({ samples: U32 }, { opcode: 4, description: 'Stores the next samples as a data product' }),
  },
  events: {
    SettingsChanged: event('ACTIVITY_HI', 'Now a {} with a period of {} ticks', { type: SignalType, periodTicks: U32 }),
    Toggled: event('ACTIVITY_HI', 'Running: {}', { running: bool }),
    AmplitudeChanged: event('ACTIVITY_LO', 'The amplitude is {.2f}', { amplitude: F32 }),
  },
  telemetry: {
    Output: channel(F32, { format: '{.2f}', limits: { low: { yellow: -5, red: -10 }, high: { yellow: 5, red: 10 } } }),
    Amplitude: channel(F32),
    Setup: channel(Setup, { update: 'on change' }),
  },
  parameters: { Amplitude: parameter(F32, { default: 1, setOpcode: 2 }) },
  records: { Setup: record(Setup), Samples: record(F32, { array: true }) },
  containers: { Waveform: container({ priority: 10 }) },
}).implement(({ config, params, out, log, tlm, products, random }) => {
  const waves = {
    TRIANGLE: (phase: number) => 1 - 4 * Math.abs(phase - 0.5),
    SQUARE: (phase: number) => (phase < 0.5 ? 1 : -1),
    SINE: (phase: number) => Math.sin(2 * Math.PI * phase),
    NOISE: () => 2 * random() - 1,
  };
  const setup = { ...config, running: true };
  let ticks = 0;
  let capture: { readonly wanted: number; readonly samples: number[] } | undefined;

  function finishCapture(): void {
    if (!capture?.samples.length) return;
    const waveform = products.Waveform.open();
    waveform.add.Setup(setup);
    waveform.add.Samples(capture.samples);
    waveform.send();
    capture = undefined;
  }

  return {
    inputs: {
      schedIn() {
        if (setup.running) {
          const wave = waves[setup.type];
          const phase = (ticks / setup.periodTicks) % 1;
          ticks++;
          const sample = params.Amplitude * wave(phase);
          tlm.Output(sample);
          capture?.samples.push(sample);
          if (capture && capture.samples.length === capture.wanted) finishCapture();
        }
        tlm.Amplitude(params.Amplitude);
        tlm.Setup(setup);
      },
      pingIn: out.pingOut,
    },
    commands: {
      Settings(settings) {
        if (settings.periodTicks === 0) return 'VALIDATION_ERROR';
        Object.assign(setup, settings);
        log.SettingsChanged(settings);
        return 'OK';
      },
      Toggle() {
        setup.running = !setup.running;
        log.Toggled(setup);
        return 'OK';
      },
      Capture({ samples }) {
        if (samples === 0 || samples > MAX_SAMPLES) return 'VALIDATION_ERROR';
        if (capture) return 'BUSY';
        capture = { wanted: samples, samples: [] };
        return 'OK';
      },
    },
    stop: finishCapture,
    parameterUpdated: () => log.AmplitudeChanged({ amplitude: params.Amplitude }),
  };
});
