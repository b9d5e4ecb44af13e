// The ports by which a component asks for a downlink.

import {
  U32,
  U8,
  defineEnum,
  definePort,
  defineRequest,
  defineStruct,
  string,
  type ValueOf,
} from '../../../framework/index.js';

const DAY_MS = 86_400_000;

export const transferNames = { sourceFileName: string(100), destFileName: string(100) };

/** How a downlink ended. After `STATUS_ERROR` or `STATUS_BUSY` another try may work, and after `STATUS_INVALID` it will not. */
export const SendFileStatus = defineEnum(
  'Svc.SendFileStatus',
  ['STATUS_OK', 'STATUS_ERROR', 'STATUS_INVALID', 'STATUS_BUSY'],
  U8,
);
export type SendFileStatus = ValueOf<typeof SendFileStatus>;

/** The end of a downlink that a component asked for. `context` numbers those requests, from 0. */
export const SendFileResponse = defineStruct('Svc.SendFileResponse', { status: SendFileStatus, context: U32 });
export type SendFileResponse = ValueOf<typeof SendFileResponse>;

/** Asks for a downlink, and is answered when that has ended. A `length` of 0 means to the end of the file. */
export const SendFileRequest = defineRequest(
  'Svc.SendFileRequest',
  { ...transferNames, offset: U32, length: U32 },
  { returns: SendFileResponse, timeoutMs: DAY_MS },
);

/** Tells that a downlink which a component asked for has ended. */
export const SendFileComplete = definePort('Svc.SendFileComplete', { resp: SendFileResponse });
