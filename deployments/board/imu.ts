import {
  F32,
  RequestError,
  Sched,
  U32,
  channel,
  command,
  defineComponent,
  defineStruct,
  event,
  input,
  output,
  string,
  type ValueOf,
} from 'tprime';
import { I2cWriteReadRequest, I2cWriteRequest } from 'tprime/components';
import { z } from 'zod';
import * as mpu from './mpu6050.js';

const Vector = defineStruct('Board.Vector', { x: F32, y: F32, z: F32 });
const RETRY_MS = 1000;

class SensorFault extends Error {}

export const Imu = defineComponent({
  name: 'Board.Imu',
  description: 'Resets, configures and reads an MPU-6050 motion sensor, and starts over after a fault.',
  kind: 'passive',
  config: z.object({ address: z.int().min(0).max(0x7f).default(0x68) }),
  inputs: { run: input.sync(Sched) },
  outputs: { write: output(I2cWriteRequest), writeRead: output(I2cWriteReadRequest) },
  commands: { RESET: command() },
  events: {
    Ready: event('ACTIVITY_HI', 'The motion sensor is ready'),
    Fault: event('WARNING_HI', 'The motion sensor will be reset: {}', { cause: string(60) }),
  },
  telemetry: {
    Acceleration: channel(Vector, { description: 'In g.' }),
    Rotation: channel(Vector, { description: 'In degrees a second.' }),
    Faults: channel(U32),
  },
}).implement(({ config, out, log, tlm, clock, stopping }) => {
  const addr = config.address;
  /** What a tick does next, once the time `notBefore` has come. */
  let step = reset;
  let notBefore = 0;
  let resetWanted = false;
  let stepping = false;
  let faults = 0;
  let reportedCause: string | undefined;

  async function write(register: number, value: number): Promise<void> {
    const status = await out.write({ addr, data: Uint8Array.of(register, value) });
    if (status !== 'I2C_OK') throw new SensorFault(`a write gave ${status}`);
  }

  async function read(register: number, size: number): Promise<Buffer> {
    const { status, data } = await out.writeRead({ addr, data: Uint8Array.of(register), size });
    if (status !== 'I2C_OK') throw new SensorFault(`a read gave ${status}`);
    return Buffer.from(data);
  }

  async function reset(): Promise<void> {
    // Some other device at this address must not be written to.
    const identity = (await read(mpu.REGISTER.identity, 1)).readUInt8();
    if (identity !== mpu.IDENTITY) throw new SensorFault(`its identity is 0x${identity.toString(16)}, not 0x68`);
    await write(mpu.REGISTER.power, mpu.POWER.reset);
    step = configure;
    notBefore = clock.now() + mpu.RESET_MS;
  }

  async function configure(): Promise<void> {
    await write(mpu.REGISTER.power, mpu.POWER.runOnGyroClock);
    await write(mpu.REGISTER.filter, mpu.FILTER_5_HZ);
    await write(mpu.REGISTER.gyroRange, mpu.RANGE_500_DEGREES);
    await write(mpu.REGISTER.accelerometerRange, mpu.RANGE_4_G);
    step = sample;
    reportedCause = undefined;
    log.Ready();
  }

  async function sample(): Promise<void> {
    const values = await read(mpu.REGISTER.sample, mpu.SAMPLE_BYTES);
    // After a dip in its power the sensor still answers, but is asleep and gives zeros.
    const power = (await read(mpu.REGISTER.power, 1)).readUInt8();
    if (power !== mpu.POWER.runOnGyroClock) throw new SensorFault('it has lost its configuration');
    tlm.Acceleration(vectorAt(values, 0, mpu.COUNTS_PER_G));
    tlm.Rotation(vectorAt(values, 8, mpu.COUNTS_PER_DEGREE));
  }

  function recover(cause: string): void {
    step = reset;
    notBefore = clock.now() + RETRY_MS;
    faults++;
    tlm.Faults(faults);
    if (cause !== reportedCause) log.Fault({ cause });
    reportedCause = cause;
  }

  return {
    inputs: {
      async run() {
        // Ticks are skipped while the bus is slow or its node is away, so that no work piles up.
        if (stepping || clock.now() < notBefore) return;
        if (resetWanted) step = reset;
        resetWanted = false;
        stepping = true;
        try {
          await step();
        } catch (error) {
          if (stopping.aborted) return;
          if (error instanceof SensorFault) recover(error.message);
          else if (error instanceof RequestError) recover(`a request ended as ${error.reason}`);
          else throw error;
        } finally {
          stepping = false;
        }
      },
    },
    commands: {
      RESET() {
        resetWanted = true;
        return 'OK';
      },
    },
    isBusy: () => stepping,
  };
});

function vectorAt(values: Buffer, start: number, countsPerUnit: number): ValueOf<typeof Vector> {
  return {
    x: values.readInt16BE(start) / countsPerUnit,
    y: values.readInt16BE(start + 2) / countsPerUnit,
    z: values.readInt16BE(start + 4) / countsPerUnit,
  };
}
