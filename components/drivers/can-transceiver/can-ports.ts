import { U32, bool, bytes, definePort } from '../../../framework/index.js';
import { SendStatus } from '../../common/byte-stream-model.js';

const fields = { id: U32, extended: bool, fd: bool, remote: bool, data: bytes(64) };
export const CanSend = definePort('Drv.CanSend', fields, { returns: SendStatus });
export const CanRecv = definePort('Drv.CanRecv', fields);
