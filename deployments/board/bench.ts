import { U32, command, defineComponent, event, type Cancellable, type Context, type Handlers } from 'tprime';
import { RegisterFile, simulatedHardware } from 'tprime/components';
import { z } from 'zod';
import * as mpu from './mpu6050.js';

const PRESS_MS = 200;

const Bench = defineComponent({
  name: 'Board.Bench',
  description: 'Stands in for the motion sensor and for a finger on the button, where the drivers are simulated.',
  kind: 'passive',
  config: z.object({
    chip: z.string(),
    button: z.union([z.int(), z.string()]),
    bus: z.string(),
    address: z.int().default(0x68),
  }),
  commands: {
    PRESS_BUTTON: command(),
    CUT_SENSOR_POWER: command({ seconds: U32 }),
  },
  events: { NotSimulated: event('WARNING_LO', 'This command works only on simulated hardware') },
});

/** A sensor that lies flat and rocks about its x axis. */
function motionSensor(now: () => number): RegisterFile {
  const sensor = new RegisterFile({ [mpu.REGISTER.identity]: mpu.IDENTITY, [mpu.REGISTER.power]: mpu.POWER.asleep });
  const sample = new DataView(sensor.registers.buffer, mpu.REGISTER.sample, mpu.SAMPLE_BYTES);
  sensor.onWrite = (register, value) => {
    if (register === mpu.REGISTER.power && value & mpu.POWER.reset) sensor.reset();
  };
  sensor.onRead = () => {
    if (sensor.registers[mpu.REGISTER.power]! & mpu.POWER.asleep) return;
    const seconds = now() / 1000;
    const radians = 0.2 * Math.sin(seconds);
    const degreesPerSecond = (0.2 * Math.cos(seconds) * 180) / Math.PI;
    sample.setInt16(2, Math.sin(radians) * mpu.COUNTS_PER_G);
    sample.setInt16(4, Math.cos(radians) * mpu.COUNTS_PER_G);
    sample.setInt16(8, degreesPerSecond * mpu.COUNTS_PER_DEGREE);
  };
  return sensor;
}

function simulate(context: Context<typeof Bench.spec>): Handlers<typeof Bench.spec> {
  const { config, clock } = context;
  const hardware = simulatedHardware(context);
  const button = hardware.line(config.chip, config.button);
  const bus = hardware.i2c(config.bus);
  const powerUp = (): RegisterFile =>
    bus.attach(
      config.address,
      motionSensor(() => clock.now()),
    );
  powerUp();
  /** The end of the latest cut, which a later one replaces. */
  let powerReturn: Cancellable | undefined;

  return {
    commands: {
      PRESS_BUTTON() {
        button.drive('LOW');
        clock.after(PRESS_MS, () => button.drive());
        return 'OK';
      },
      CUT_SENSOR_POWER({ seconds }) {
        bus.detach(config.address);
        powerReturn?.cancel();
        powerReturn = clock.after(seconds * 1000, powerUp);
        return 'OK';
      },
    },
  };
}

/** On a real board there is nothing to stand in for. */
export const IdleBench = Bench.implement((context) => {
  if (context.simulation) return simulate(context);
  const refuse = (): 'EXECUTION_ERROR' => {
    context.log.NotSimulated();
    return 'EXECUTION_ERROR';
  };
  return { commands: { PRESS_BUTTON: refuse, CUT_SENSOR_POWER: refuse } };
});

export const SimulatedBench = Bench.implement(simulate, { name: 'sim' });
