import { U16, channel, defineComponent, event } from '../../framework/index.js';
import { throttle } from '../common/throttle.js';
import { formatAddress } from '../os/ip/address.js';
import { TcpServerSocket, tcpServerOptions, type TcpServerObserver } from '../os/ip/tcp-server-socket.js';
import { loadTls } from '../os/ip/tls-options.js';
import { SimulatedTcpServer } from '../os/simulated-network/streams.js';
import { streamDriver } from './shared/driver-core.js';
import { cause, driverSchema, driverSheet, peer } from './shared/driver-parts.js';

export const TcpServer = defineComponent({
  ...driverSheet,
  name: 'Drv.TcpServer',
  description: 'Listens on a TCP port, and serves one client at a time.',
  config: driverSchema(tcpServerOptions),
  events: {
    Connected: event('ACTIVITY_HI', 'Accepted {}', { peer }),
    Disconnected: event('WARNING_LO', 'Disconnected from {}: {}', { peer, cause }),
    Listening: event('ACTIVITY_LO', 'Listening on {} port {}', { host: peer, port: U16 }),
    ListenFailed: event('WARNING_HI', 'Cannot listen on {}: {}', { address: peer, cause }),
    Refused: event('WARNING_LO', 'Turned away {}: {}', { peer, cause }, { throttle }),
  },
  telemetry: { ...driverSheet.telemetry, Port: channel(U16) },
}).implement((context) => {
  const { config, log, tlm, simulation } = context;
  const observer: TcpServerObserver = {
    onListening(address) {
      log.Listening(address);
      tlm.Port(address.port);
    },
    onRefused: (client, cause) => log.Refused({ peer: formatAddress(client), cause }),
  };
  const socket = simulation
    ? new SimulatedTcpServer({ ...context, simulation }, config, observer)
    : new TcpServerSocket(observer);
  if ('configure' in socket) socket.configure(config);

  const { handlers: driver } = streamDriver(context, socket, {
    passive: true,
    onState(change) {
      const client = formatAddress(socket.peer);
      if (change.state === 'connected') log.Connected({ peer: client });
      else if (change.state === 'disconnected') log.Disconnected({ peer: client, cause: change.cause });
      else log.ListenFailed({ address: formatAddress(config), cause: change.cause });
    },
  });

  return {
    ...driver,
    async start() {
      if (config.tls && !simulation) await loadTls(config.tls);
      driver.start();
      // Starting waits for the listener, so that a deployment which has started is one that listens, if it can.
      await socket.startup();
    },
    async stop(deadline) {
      await driver.stop(deadline);
      await socket.shutdown();
    },
  };
});
