import { U16, U32, channel, defineComponent, event } from '../../../framework/index.js';
import { throttle } from '../../common/throttle.js';
import { formatAddress } from '../../os/ip/address.js';
import { driverCore } from '../shared/driver-core.js';
import { cause, driverSheet, peer as address } from '../shared/driver-parts.js';
import { deliverToRecv } from '../shared/message-inbox.js';
import { Mesh } from './mesh.js';
import { meshConfig } from './mesh-options.js';

export const MultiTcpServer = defineComponent({
  ...driverSheet,
  name: 'Drv.MultiTcpServer',
  description: 'Joins a full mesh of TCP peers, and routes swarm packets by their destination.',
  config: meshConfig,
  events: {
    Listening: event('ACTIVITY_LO', 'Listening on {} port {}', { host: address, port: U16 }),
    ListenFailed: event('WARNING_HI', 'Cannot listen on {}: {}', { address, cause }),
    PeerJoined: event('ACTIVITY_HI', 'Peer {} joined, at {}', { id: U32, address }),
    PeerLeft: event('WARNING_LO', 'Peer {} left', { id: U32 }),
    Unreachable: event('ACTIVITY_LO', 'Cannot reach {}: {}', { address, cause }),
    DuplicateId: event('WARNING_HI', 'The id {} is in use, so {} was turned away', { id: U32, address }, { throttle }),
    UnknownDestination: event('WARNING_LO', 'No peer has the id {}', { id: U32 }, { throttle }),
    HandshakeTimeout: event('WARNING_LO', '{} did not give its id in time', { address }, { throttle }),
    Refused: event('WARNING_LO', 'Turned away {}: {}', { address, cause }, { throttle }),
  },
  telemetry: { ...driverSheet.telemetry, Port: channel(U16), Peers: channel(U32) },
}).implement((context) => {
  const { config, log, tlm } = context;
  const mesh = new Mesh(context, config, {
    changed(peer, joined, count) {
      if (joined) log.PeerJoined(peer);
      else log.PeerLeft(peer);
      tlm.Peers(count);
    },
    duplicate: log.DuplicateId,
    refused: (address, cause) => log.Refused({ address, cause }),
    silent: (address) => log.HandshakeTimeout({ address }),
    unreachable: (address, cause) => log.Unreachable({ address, cause }),
    unknown: (id) => log.UnknownDestination({ id }),
  });

  const { handlers, startAndTry } = driverCore(context, {
    socket: mesh,
    outbox: mesh,
    deliver: ({ data }) => deliverToRecv(context, data),
    onState(change) {
      if (change.state === 'open-failed') log.ListenFailed({ address: formatAddress(config), cause: change.cause });
      if (change.state !== 'connected' || !mesh.address) return;
      log.Listening(mesh.address);
      tlm.Port(mesh.address.port);
    },
  });
  return { ...handlers, start: startAndTry };
});
