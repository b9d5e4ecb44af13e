// ByteStreamDriverModel: the ports that every driver has.

import {
  BufferGet,
  BufferSend,
  FwBuffer,
  U8,
  bool,
  defineEnum,
  definePort,
  input,
  output,
  type ValueOf,
} from '../../framework/index.js';

/**
 * A driver's answer to a send: `SEND_OK` (taken whole), `SEND_RETRY` (no room now) or `SEND_ERROR` (the link is down).
 */
export const SendStatus = defineEnum('Drv.SendStatus', { SEND_OK: 0, SEND_RETRY: 1, SEND_ERROR: 2 }, U8);
export type SendStatus = ValueOf<typeof SendStatus>;

/** How a receive went. `RECV_ERROR` comes with an empty buffer, and marks the end of a connection's bytes. */
export const RecvStatus = defineEnum('Drv.RecvStatus', { RECV_OK: 0, RECV_ERROR: 2 }, U8);
export type RecvStatus = ValueOf<typeof RecvStatus>;

/** Gives a driver bytes to send. It never blocks or dials, and the caller keeps its buffer. */
export const ByteStreamSend = definePort('Drv.ByteStreamSend', { buffer: FwBuffer }, { returns: SendStatus });
/** Passes on the bytes that a driver has received, in a buffer that the receiver then owns. */
export const ByteStreamRecv = definePort('Drv.ByteStreamRecv', { buffer: FwBuffer, status: RecvStatus });
/** Tells that a driver has a connection, and can take bytes. */
export const ByteStreamReady = definePort('Drv.ByteStreamReady');

/** Ends the present connection: after sending what was accepted, or with `abort` at once. */
export const Disconnect = definePort('Drv.Disconnect', { abort: bool });

/** The `inputs` and `outputs` that every byte stream driver has, to spread into its definition. */
export const ByteStreamDriverModel = {
  inputs: {
    send: input.sync(ByteStreamSend),
    recvReturnIn: input.sync(BufferSend),
  },
  outputs: {
    ready: output(ByteStreamReady, { optional: true }),
    recv: output(ByteStreamRecv, { optional: true }),
    allocate: output(BufferGet, { optional: true }),
    deallocate: output(BufferSend, { optional: true }),
  },
} as const;
