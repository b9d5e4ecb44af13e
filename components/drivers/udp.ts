import { z } from 'zod';
import { U16, channel, defineComponent, event, input, output } from '../../framework/index.js';
import { ConfirmSender, DatagramRecv, DatagramSend } from '../common/datagram-ports.js';
import { formatAddress, type Address } from '../os/ip/address.js';
import { directionProblem, udpOptions } from '../os/ip/udp-options.js';
import { UdpSocket, type Datagram } from '../os/ip/udp-socket.js';
import { bindInSimulation } from '../os/simulated-network/datagrams.js';
import { driverCore } from './shared/driver-core.js';
import { cause, driverSchema, driverSheet, peer } from './shared/driver-parts.js';
import { deliverMessage, deliverToRecv } from './shared/message-inbox.js';
import { MessageOutbox } from './shared/message-outbox.js';

export const Udp = defineComponent({
  ...driverSheet,
  name: 'Drv.Udp',
  description: 'Sends and receives UDP datagrams, one for each buffer.',
  config: driverSchema({ ...udpOptions, recvBufferSize: z.int().min(1).max(65_535).default(65_535) }).superRefine(
    (config, issues) => {
      const problem = directionProblem(config);
      if (problem) issues.addIssue({ code: 'custom', ...problem });
    },
  ),
  inputs: { ...driverSheet.inputs, sendTo: input.sync(DatagramSend), confirmSender: input.sync(ConfirmSender) },
  outputs: { ...driverSheet.outputs, recvFrom: output(DatagramRecv, { optional: true }) },
  events: {
    PortOpened: event('ACTIVITY_LO', 'Opened {} port {}', { host: peer, port: U16 }),
    OpenError: event('WARNING_HI', 'Cannot open {}: {}', { address: peer, cause }),
    PortClosed: event('WARNING_LO', 'Closed: {}', { cause }),
  },
  telemetry: { ...driverSheet.telemetry, Port: channel(U16) },
}).implement((context) => {
  const { config, out, log, tlm, reportDrop, signalRoom, simulation } = context;
  const socket = new UdpSocket({ onDropped: (reason) => reportDrop({ port: 'recv', unit: 'message', reason }) });
  socket.configure(config);
  if (simulation) socket.bind = (options) => bindInSimulation({ ...context, simulation }, options);
  const outbox = new MessageOutbox<Address>(context, socket);

  function deliver({ data, from }: Datagram): Promise<void> {
    // This datagram may have brought the first address to reply to, which lets waiting senders go on.
    signalRoom();
    return out.recvFrom.connected
      ? deliverMessage(context, data, out.recvFrom, (buffer) => out.recvFrom({ buffer, ...from }))
      : deliverToRecv(context, data);
  }

  const { handlers: driver, startAndTry } = driverCore(context, {
    socket,
    outbox,
    deliver,
    onState(change) {
      if (change.state === 'disconnected') log.PortClosed({ cause: change.cause });
      else if (change.state === 'open-failed') {
        log.OpenError({ address: formatAddress(config.recv ?? config.send), cause: change.cause });
      } else if (socket.address) {
        log.PortOpened(socket.address);
        tlm.Port(socket.address.port);
      }
    },
  });

  return {
    ...driver,
    start: startAndTry,
    inputs: {
      ...driver.inputs,
      sendTo: ({ buffer, host, port }) => (socket.isOpen ? outbox.offer(buffer.data, { host, port }) : 'SEND_ERROR'),
      confirmSender() {
        socket.confirmSender();
        signalRoom();
      },
    },
    hasRoom: { send: () => socket.peer !== undefined && driver.hasRoom.send(), sendTo: driver.hasRoom.send },
  };
});
