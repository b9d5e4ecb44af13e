import { defineComponent, event } from '../../framework/index.js';
import { formatAddress } from '../os/ip/address.js';
import { TcpClientSocket, tcpClientOptions } from '../os/ip/tcp-client-socket.js';
import { loadTls } from '../os/ip/tls-options.js';
import { SimulatedTcpClient } from '../os/simulated-network/streams.js';
import { streamDriver } from './shared/driver-core.js';
import { cause, driverSchema, driverSheet, peer } from './shared/driver-parts.js';

export const TcpClient = defineComponent({
  ...driverSheet,
  name: 'Drv.TcpClient',
  description: 'Dials a TCP server, and again whenever the connection is lost.',
  config: driverSchema(tcpClientOptions),
  events: {
    Connected: event('ACTIVITY_HI', 'Connected to {}', { peer }),
    Disconnected: event('WARNING_LO', 'Disconnected from {}: {}', { peer, cause }),
    ConnectFailed: event('WARNING_LO', 'Cannot connect to {}: {}', { peer, cause }),
  },
}).implement((context) => {
  const { config, log, simulation } = context;
  const socket = simulation ? new SimulatedTcpClient({ ...context, simulation }, config) : new TcpClientSocket();
  if ('configure' in socket) socket.configure(config);

  const { handlers: driver } = streamDriver(context, socket, {
    onState(change) {
      const server = formatAddress(config);
      if (change.state === 'connected') log.Connected({ peer: server });
      else if (change.state === 'disconnected') log.Disconnected({ peer: server, cause: change.cause });
      else log.ConnectFailed({ peer: server, cause: change.cause });
    },
  });

  return {
    ...driver,
    async start() {
      // Secrets that are missing or unusable stop the start, since no retry would mend them.
      if (config.tls && !simulation) await loadTls(config.tls);
      driver.start();
    },
  };
});
