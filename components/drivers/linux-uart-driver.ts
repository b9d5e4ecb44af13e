import { U32, defineComponent, event } from '../../framework/index.js';
import { throttle } from '../common/throttle.js';
import { UartSocket, loadSerialport, uartOptions } from '../os/serial/uart-socket.js';
import { SimulatedUart } from '../os/simulated-network/streams.js';
import { streamDriver } from './shared/driver-core.js';
import { cause, driverSchema, driverSheet, peer as device } from './shared/driver-parts.js';

export const LinuxUartDriver = defineComponent({
  ...driverSheet,
  name: 'Drv.LinuxUartDriver',
  description: 'Keeps a serial port open, and opens it again after it has been unplugged.',
  config: driverSchema(uartOptions),
  events: {
    OpenError: event('WARNING_HI', 'Cannot open {}: {}', { device, cause }),
    ConfigError: event('WARNING_HI', 'Cannot set up {}: {}', { device, cause }),
    WriteError: event('WARNING_HI', 'Cannot write to {}: {}', { device, cause }),
    ReadError: event('WARNING_HI', 'Cannot read from {}: {}', { device, cause }),
    PortOpened: event('ACTIVITY_HI', 'Opened {}', { device }),
    NoBuffers: event('WARNING_HI', 'Reading from {} waits for a free buffer', { device }, { throttle }),
    BufferTooSmall: event(
      'WARNING_HI',
      'Reading from {} in smaller pieces: the pool has no buffers of {} bytes',
      { device, size: U32 },
      { throttle },
    ),
    PortClosed: event('ACTIVITY_HI', 'Closed {}', { device }),
  },
}).implement((context) => {
  const { config, log, simulation } = context;
  const { device } = config;
  const socket = simulation
    ? new SimulatedUart({ ...context, simulation }, config)
    : new UartSocket(config, {
        discarded: () => log.WriteError({ device, cause: 'it was closed with bytes still unsent' }),
        otherRate: (baud) =>
          log.ConfigError({ device, cause: `it runs at ${baud} baud, as it cannot do ${config.baud}` }),
      });

  const driver = streamDriver(context, socket, {
    exhausted: () => log.NoBuffers({ device }),
    tooSmall: (size) => log.BufferTooSmall({ device, size }),
    onState(change) {
      if (change.state === 'connected') return log.PortOpened({ device });
      const { status, cause } = change;
      if (status === 'CANCELLED' || status === 'DISCONNECTED') log.PortClosed({ device });
      else if (status === 'FAILED_TO_SET_OPTIONS') log.ConfigError({ device, cause });
      else if (status === 'FAILED_TO_OPEN') log.OpenError({ device, cause });
      else if (status === 'READ_ERROR') log.ReadError({ device, cause });
      else log.WriteError({ device, cause });
    },
  });

  return {
    ...driver.handlers,
    async start() {
      if (simulation) return driver.handlers.start();
      await loadSerialport();
      await driver.startAndTry();
    },
  };
});
