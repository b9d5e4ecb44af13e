import { z } from 'zod';
import {
  Sched,
  U32,
  channel,
  defineComponent,
  input,
  output,
  type Context,
  type Handlers,
} from '../../../framework/index.js';
import {
  Cycle,
  GpioEdge,
  GpioRead,
  GpioReadRequest,
  GpioWrite,
  GpioWriteRequest,
  type GpioStatus,
  type Logic,
} from '../../common/gpio-ports.js';
import { DeviceError } from '../../os/devices/device.js';
import { detectsEdges, holderName, lineOptions, type Edge, type GpioLine } from '../../os/gpio/gpio-line.js';
import { LinuxLine } from '../../os/gpio/linux-line.js';
import { SimulatedGpioLine } from '../../os/gpio/simulated-line.js';
import { loadLibc } from '../../os/linux/libc.js';
import { simulatedBoard } from '../../os/simulated-hardware.js';
import { DeviceKeeper, type Job, type Outcome } from './device-keeper.js';
import { ON_LINUX, SIMULATED, hardwareConfig, hardwareSheet } from './hardware-parts.js';

const Gpio = defineComponent({
  ...hardwareSheet,
  name: 'Drv.LinuxGpioDriver',
  description: 'Writes, reads or watches one line of a GPIO chip.',
  config: z
    .object({ ...lineOptions, ...hardwareConfig })
    .refine(({ mode, debounceMs }) => mode !== 'output' || debounceMs === 0, {
      path: ['debounceMs'],
      error: 'is only for an input',
    })
    .refine(({ mode, defaultState }) => mode === 'output' || defaultState === 'LOW', {
      path: ['defaultState'],
      error: 'is only for an output. An input can have a bias',
    }),
  inputs: {
    gpioWrite: input.sync(GpioWrite),
    gpioRead: input.sync(GpioRead),
    gpioWriteRequest: input.async(GpioWriteRequest),
    gpioReadRequest: input.async(GpioReadRequest),
  },
  outputs: {
    gpioInterrupt: output(Cycle, { optional: true }),
    gpioEdge: output(GpioEdge, { optional: true }),
    tick: output(Sched, { optional: true }),
  },
  telemetry: { ...hardwareSheet.telemetry, Edges: channel(U32), EdgesLost: channel(U32) },
});

type GpioContext = Context<typeof Gpio.spec>;

function statusOf(outcome: Outcome<unknown>): GpioStatus {
  if (outcome.status === 'done') return 'OP_OK';
  if (outcome.status === 'closed') return 'NOT_OPENED';
  return outcome.error.fault === 'mode' ? 'INVALID_MODE' : 'UNKNOWN_ERROR';
}

function readingOf(outcome: Outcome<boolean>): { status: GpioStatus; state: Logic } {
  return { status: statusOf(outcome), state: outcome.status === 'done' && outcome.value ? 'HIGH' : 'LOW' };
}

/** `prepare` gives the function that opens the line. */
function gpioDriver(context: GpioContext, prepare: () => Promise<() => GpioLine>): Handlers<typeof Gpio.spec> {
  const { config, out, tlm, stopping } = context;
  let edges = 0;
  let edgesLost = 0;
  const keeper = new DeviceKeeper<GpioLine>(context, `${config.chip} line ${config.line}`, {
    version: () => edges,
    report() {
      if (!detectsEdges(config)) return;
      tlm.Edges(edges >>> 0);
      tlm.EdgesLost(edgesLost >>> 0);
    },
  });

  const writing = (state: Logic): Job<GpioLine, void> => ({
    part: 'for writing',
    begin(line) {
      if (config.mode !== 'output') throw new DeviceError('mode', `its mode is ${config.mode}`);
      // Sync calls are not checked, and `true` from plain JavaScript must not pass for LOW.
      if (!['LOW', 'HIGH'].includes(state)) throw new DeviceError('invalid', `a state is LOW or HIGH, not ${state}`);
      return line.write(state === 'HIGH');
    },
  });

  const reading: Job<GpioLine, boolean> = {
    part: 'for reading',
    begin(line) {
      if (config.mode === 'output') throw new DeviceError('mode', 'its mode is output');
      return line.read();
    },
  };

  /** While a receiver has no room, later edges wait in the kernel. */
  async function deliver({ active, time, sequence }: Edge, lost: number): Promise<void> {
    edges++;
    edgesLost += lost;
    if (lost > 0)
      context.reportDrop({
        port: 'gpioInterrupt',
        unit: 'edge',
        count: lost,
        reason: 'they came faster than they were taken',
      });
    if (!out.gpioInterrupt.writable) await out.gpioInterrupt.ready(stopping);
    out.gpioInterrupt({ cycleStart: time });
    if (!out.gpioEdge.writable) await out.gpioEdge.ready(stopping);
    out.gpioEdge({ state: active ? 'HIGH' : 'LOW', time, lost });
    if (!out.tick.writable) await out.tick.ready(stopping);
    out.tick({ context: sequence });
  }

  async function watch(line: GpioLine): Promise<void> {
    let previous = 0;
    try {
      for (let batch = await line.edges(); batch; batch = await line.edges()) {
        for (const edge of batch) {
          await deliver(edge, (edge.sequence - previous - 1) >>> 0);
          previous = edge.sequence;
        }
      }
    } catch (error) {
      if (!(error instanceof DeviceError)) throw error;
      keeper.lose(line, error);
    }
  }

  return {
    inputs: {
      gpioWrite: ({ state }) => statusOf(keeper.now(writing(state))),
      gpioRead: () => readingOf(keeper.now(reading)),
      gpioWriteRequest: async ({ state }) => statusOf(await keeper.later(writing(state))),
      gpioReadRequest: async () => readingOf(await keeper.later(reading)),
    },
    async start() {
      const open = await prepare();
      keeper.start(() => {
        const line = open();
        if (detectsEdges(config)) context.contain('edges', watch)(line);
        return line;
      });
    },
    stop: () => keeper.stop(),
  };
}

function simulatedDriver(context: GpioContext): Handlers<typeof Gpio.spec> {
  const { config } = context;
  const board = simulatedBoard(context);
  const open = (): GpioLine =>
    new SimulatedGpioLine(board.file(config.chip), board.line(config.chip, config.line), context, config);
  return gpioDriver(context, () => Promise.resolve(open));
}

/** Drives one GPIO line on Linux. In a simulation it uses the simulated hardware. */
export const LinuxGpioDriver = Gpio.implement((context) => {
  if (context.simulation) return simulatedDriver(context);
  return gpioDriver(context, async () => {
    const libc = await loadLibc('a GPIO driver');
    return () => LinuxLine.open(libc, holderName(context.name), context.config);
  });
}, ON_LINUX);

/** The implementation `sim` of LinuxGpioDriver, which uses the simulated hardware in real time too. */
export const SimulatedGpioDriver = Gpio.implement(simulatedDriver, SIMULATED);
