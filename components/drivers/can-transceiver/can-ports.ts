import { U32, bool, bytes, definePort } from '../../../framework/index.js';
import { SendStatus } from '../../common/byte-stream-model.js';

const fields = { id: U32, extended: bool, fd: bool, remote: bool, data: bytes(64) };
/** Gives a CAN transceiver one frame to send. */
export const CanSend = definePort('Drv.CanSend', fields, { returns: SendStatus });
/** Passes on one frame that a CAN transceiver has received. */
export const CanRecv = definePort('Drv.CanRecv', fields);
