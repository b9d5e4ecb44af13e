import { defineComponent, event } from '../../framework/index.js';
import { throttle } from '../common/throttle.js';
import { LocalServerSocket } from '../os/local/local-sockets.js';
import { SimulatedTcpServer } from '../os/simulated-network/streams.js';
import { streamDriver } from './shared/driver-core.js';
import { cause, driverSchema, driverSheet, peer } from './shared/driver-parts.js';
import { localKeys, socketPathOf } from './shared/local-path.js';

export const LocalServer = defineComponent({
  ...driverSheet,
  name: 'Drv.LocalServer',
  description: 'Listens on a Unix socket that only its own user can open, and serves one client at a time.',
  config: driverSchema(localKeys),
  events: {
    Connected: event('ACTIVITY_HI', 'Accepted a client on {}', { path: peer }),
    Disconnected: event('WARNING_LO', 'The client on {} is gone: {}', { path: peer, cause }),
    Listening: event('ACTIVITY_LO', 'Listening on {}', { path: peer }),
    ListenFailed: event('WARNING_HI', 'Cannot listen on {}: {}', { path: peer, cause }),
    Refused: event('WARNING_LO', 'Turned away a second client on {}', { path: peer }, { throttle }),
  },
}).implement((context) => {
  const { log, simulation } = context;
  const path = socketPathOf(context);
  const observer = { onListening: () => log.Listening({ path }), onRefused: () => log.Refused({ path }) };
  const socket = simulation
    ? new SimulatedTcpServer({ ...context, simulation }, { host: path, port: 1 }, observer)
    : new LocalServerSocket(path, observer);

  const { handlers: driver } = streamDriver(context, socket, {
    passive: true,
    onState(change) {
      if (change.state === 'connected') log.Connected({ path });
      else if (change.state === 'disconnected') log.Disconnected({ path, cause: change.cause });
      else log.ListenFailed({ path, cause: change.cause });
    },
  });

  return {
    ...driver,
    async start() {
      driver.start();
      // So that a deployment which has started is one that listens, if it can.
      await socket.startup();
    },
    async stop(deadline) {
      await driver.stop(deadline);
      await socket.shutdown();
    },
  };
});
