import { FwBuffer, U16, definePort, string } from '../../framework/index.js';
import { SendStatus } from './byte-stream-model.js';

/** An IP address, with room for an IPv6 zone. */
const host = string(64);

/** Gives a driver one datagram to send to an address. The caller keeps its buffer. */
export const DatagramSend = definePort(
  'Drv.DatagramSend',
  { buffer: FwBuffer, host, port: U16 },
  { returns: SendStatus },
);
/** Passes on one datagram with its sender's address, in a buffer that the receiver then owns. */
export const DatagramRecv = definePort('Drv.DatagramRecv', { buffer: FwBuffer, host, port: U16 });
/** Tells a driver that the latest datagram came from where its replies should go. */
export const ConfirmSender = definePort('Drv.ConfirmSender');
