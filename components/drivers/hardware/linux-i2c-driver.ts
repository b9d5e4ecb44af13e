import { z } from 'zod';
import { U64, channel, defineComponent, input, type Context, type Handlers } from '../../../framework/index.js';
import {
  I2c,
  I2cReadRequest,
  I2cWriteRead,
  I2cWriteReadRequest,
  I2cWriteRequest,
  type I2cStatus,
} from '../../common/bus-ports.js';
import { filePath } from '../../common/settings.js';
import { checkTransfer, type I2cBus, type I2cTransfer } from '../../os/i2c/i2c-bus.js';
import { openLinuxI2c } from '../../os/i2c/linux-bus.js';
import { loadLibc } from '../../os/linux/libc.js';
import { simulatedBoard } from '../../os/simulated-hardware.js';
import { DeviceKeeper, type Job, type Outcome } from './device-keeper.js';
import { ON_LINUX, SIMULATED, hardwareConfig, hardwareSheet } from './hardware-parts.js';

const I2cDriver = defineComponent({
  ...hardwareSheet,
  name: 'Drv.LinuxI2cDriver',
  description: 'Writes to and reads from the devices on an I2C bus.',
  config: z.object({ device: filePath, ...hardwareConfig }),
  inputs: {
    write: input.sync(I2c),
    read: input.sync(I2c),
    writeRead: input.sync(I2cWriteRead),
    writeRequest: input.async(I2cWriteRequest),
    readRequest: input.async(I2cReadRequest),
    writeReadRequest: input.async(I2cWriteReadRequest),
  },
  telemetry: { ...hardwareSheet.telemetry, Bytes: channel(U64) },
});

type I2cContext = Context<typeof I2cDriver.spec>;

interface Reply {
  readonly status: I2cStatus;
  readonly data: Uint8Array;
}

function jobOf(transfer: I2cTransfer): Job<I2cBus, Uint8Array> {
  return {
    part: `address 0x${transfer.address.toString(16).padStart(2, '0')}`,
    begin(bus) {
      checkTransfer(transfer);
      return bus.transfer(transfer);
    },
  };
}

function statusOf({ write, readSize }: I2cTransfer, outcome: Outcome<Uint8Array>): I2cStatus {
  if (outcome.status === 'done') return 'I2C_OK';
  if (outcome.status === 'closed') return 'I2C_OPEN_ERR';
  if (outcome.error.fault === 'address') return 'I2C_ADDRESS_ERR';
  if (outcome.error.fault === 'invalid') return 'I2C_OTHER_ERR';
  if (readSize === undefined) return 'I2C_WRITE_ERR';
  // The kernel does not say which half of a write and read failed.
  return write === undefined ? 'I2C_READ_ERR' : 'I2C_OTHER_ERR';
}

/** `prepare` gives the function that opens the bus. */
function i2cDriver(context: I2cContext, prepare: () => Promise<() => I2cBus>): Handlers<typeof I2cDriver.spec> {
  let bytes = 0;
  const keeper = new DeviceKeeper<I2cBus>(context, context.config.device, {
    version: () => bytes,
    report: () => context.tlm.Bytes(BigInt(bytes)),
  });

  function replyTo(transfer: I2cTransfer, outcome: Outcome<Uint8Array>): Reply {
    const status = statusOf(transfer, outcome);
    if (outcome.status !== 'done') return { status, data: new Uint8Array(0) };
    bytes += (transfer.write?.length ?? 0) + outcome.value.length;
    return { status, data: outcome.value };
  }

  function transferNow(transfer: I2cTransfer, into?: Uint8Array): I2cStatus {
    const { status, data } = replyTo(transfer, keeper.now(jobOf(transfer)));
    into?.set(data);
    return status;
  }

  async function transferLater(transfer: I2cTransfer): Promise<Reply> {
    return replyTo(transfer, await keeper.later(jobOf(transfer)));
  }

  return {
    inputs: {
      write: ({ addr, serBuffer }) => transferNow({ address: addr, write: serBuffer.data }),
      read: ({ addr, serBuffer }) => transferNow({ address: addr, readSize: serBuffer.size }, serBuffer.data),
      writeRead: ({ addr, writeBuffer, readBuffer }) =>
        transferNow({ address: addr, write: writeBuffer.data, readSize: readBuffer.size }, readBuffer.data),
      writeRequest: async ({ addr, data }) => (await transferLater({ address: addr, write: data })).status,
      readRequest: ({ addr, size }) => transferLater({ address: addr, readSize: size }),
      writeReadRequest: ({ addr, data, size }) => transferLater({ address: addr, write: data, readSize: size }),
    },
    start: async () => keeper.start(await prepare()),
    stop: () => keeper.stop(),
  };
}

function simulatedDriver(context: I2cContext): Handlers<typeof I2cDriver.spec> {
  const bus = simulatedBoard(context).i2c(context.config.device);
  return i2cDriver(context, () => Promise.resolve(() => bus.open(context.clock)));
}

/** Drives one I2C bus on Linux. In a simulation it uses the simulated hardware. */
export const LinuxI2cDriver = I2cDriver.implement((context) => {
  if (context.simulation) return simulatedDriver(context);
  return i2cDriver(context, async () => {
    const libc = await loadLibc('an I2C driver');
    return () => openLinuxI2c(libc, context.config.device);
  });
}, ON_LINUX);

/** The implementation `sim` of LinuxI2cDriver, which uses the simulated hardware in real time too. */
export const SimulatedI2cDriver = I2cDriver.implement(simulatedDriver, SIMULATED);
