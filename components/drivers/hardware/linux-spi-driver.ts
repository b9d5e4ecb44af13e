import { z } from 'zod';
import { U64, channel, defineComponent, input, type Context, type Handlers } from '../../../framework/index.js';
import { SpiWriteRead, SpiWriteReadRequest, type SpiStatus } from '../../common/bus-ports.js';
import { DeviceError } from '../../os/devices/device.js';
import { loadLibc } from '../../os/linux/libc.js';
import { simulatedBoard } from '../../os/simulated-hardware.js';
import { openLinuxSpi } from '../../os/spi/linux-device.js';
import { spiOptions, type SpiDevice } from '../../os/spi/spi-device.js';
import { DeviceKeeper, type Job, type Outcome } from './device-keeper.js';
import { ON_LINUX, SIMULATED, hardwareConfig, hardwareSheet } from './hardware-parts.js';

const Spi = defineComponent({
  ...hardwareSheet,
  name: 'Drv.LinuxSpiDriver',
  description: 'Exchanges bytes with one device on an SPI bus, in full duplex.',
  config: z.object({ ...spiOptions, ...hardwareConfig }),
  inputs: {
    SpiWriteRead: input.sync(SpiWriteRead),
    SpiWriteReadRequest: input.async(SpiWriteReadRequest),
  },
  telemetry: { ...hardwareSheet.telemetry, Bytes: channel(U64) },
});

type SpiContext = Context<typeof Spi.spec>;

function jobOf(data: Uint8Array, readSize: number): Job<SpiDevice, Uint8Array> {
  return {
    begin(device) {
      if (readSize === data.length) return device.transfer(data);
      throw new DeviceError('invalid', `the buffers must be of one size, not ${data.length} and ${readSize} bytes`);
    },
  };
}

function statusOf(outcome: Outcome<Uint8Array>): SpiStatus {
  if (outcome.status === 'done') return 'SPI_OK';
  if (outcome.status === 'failed') return 'SPI_OTHER_ERR';
  if (outcome.error.fault === 'setting refused') return 'SPI_CONFIG_ERR';
  return outcome.error.fault === 'setting changed' ? 'SPI_MISMATCH_ERR' : 'SPI_OPEN_ERR';
}

/** `prepare` gives the function that opens the device. */
function spiDriver(context: SpiContext, prepare: () => Promise<() => SpiDevice>): Handlers<typeof Spi.spec> {
  let bytes = 0;
  const keeper = new DeviceKeeper<SpiDevice>(context, context.config.device, {
    version: () => bytes,
    report: () => context.tlm.Bytes(BigInt(bytes)),
  });

  function replyTo(outcome: Outcome<Uint8Array>): { status: SpiStatus; data: Uint8Array } {
    const data = outcome.status === 'done' ? outcome.value : new Uint8Array(0);
    bytes += data.length;
    return { status: statusOf(outcome), data };
  }

  return {
    inputs: {
      SpiWriteRead({ writeBuffer, readBuffer }) {
        const { status, data } = replyTo(keeper.now(jobOf(writeBuffer.data, readBuffer.size)));
        readBuffer.data.set(data);
        return status;
      },
      SpiWriteReadRequest: async ({ data }) => replyTo(await keeper.later(jobOf(data, data.length))),
    },
    start: async () => keeper.start(await prepare()),
    stop: () => keeper.stop(),
  };
}

function simulatedDriver(context: SpiContext): Handlers<typeof Spi.spec> {
  const device = simulatedBoard(context).spi(context.config.device);
  return spiDriver(context, () => Promise.resolve(() => device.open(context.clock, context.config)));
}

/** Drives one SPI device on Linux. In a simulation it uses the simulated hardware. */
export const LinuxSpiDriver = Spi.implement((context) => {
  if (context.simulation) return simulatedDriver(context);
  return spiDriver(context, async () => {
    const libc = await loadLibc('an SPI driver');
    return () => openLinuxSpi(libc, context.config);
  });
}, ON_LINUX);

/** The implementation `sim` of LinuxSpiDriver, which uses the simulated hardware in real time too. */
export const SimulatedSpiDriver = Spi.implement(simulatedDriver, SIMULATED);
