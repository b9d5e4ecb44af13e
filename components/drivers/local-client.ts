import { defineComponent, event } from '../../framework/index.js';
import { LocalClientSocket } from '../os/local/local-sockets.js';
import { SimulatedTcpClient } from '../os/simulated-network/streams.js';
import { streamDriver } from './shared/driver-core.js';
import { cause, driverSchema, driverSheet, peer } from './shared/driver-parts.js';
import { localKeys, socketPathOf } from './shared/local-path.js';

/** A real one never waits. A simulated one does, on a line that has been given a delay or a partition. */
const SIMULATED_TIMEOUT_MS = 15_000;

export const LocalClient = defineComponent({
  ...driverSheet,
  name: 'Drv.LocalClient',
  description: 'Dials a Unix socket on this machine, and again whenever the connection is lost.',
  config: driverSchema(localKeys),
  events: {
    Connected: event('ACTIVITY_HI', 'Connected to {}', { path: peer }),
    Disconnected: event('WARNING_LO', 'Disconnected from {}: {}', { path: peer, cause }),
    ConnectFailed: event('WARNING_LO', 'Cannot connect to {}: {}', { path: peer, cause }),
  },
}).implement((context) => {
  const { log, simulation } = context;
  const path = socketPathOf(context);
  const socket = simulation
    ? new SimulatedTcpClient(
        { ...context, simulation },
        { host: path, port: 1, connectTimeoutMs: SIMULATED_TIMEOUT_MS },
      )
    : new LocalClientSocket(path);

  return streamDriver(context, socket, {
    onState(change) {
      if (change.state === 'connected') log.Connected({ path });
      else if (change.state === 'disconnected') log.Disconnected({ path, cause: change.cause });
      else log.ConnectFailed({ path, cause: change.cause });
    },
  }).handlers;
});
