import { defineEnum, definePort, output, string, U8, type ValueOf } from '../../framework/index.js';

/** What went wrong between a hub and its peer. */
export const FaultKind = defineEnum(
  'Svc.FaultKind',
  [
    // The driver refused a send; or its connection ended.
    'DRIVER_SEND',
    'DRIVER_RECV',
    // Something that arrived was wrong.
    'BAD_FRAME',
    'BAD_LENGTH',
    'BAD_TYPE',
    'BAD_PORT',
    'BAD_PAYLOAD',
    // Something could not be carried.
    'TOO_LARGE',
    'NO_ROOM',
  ],
  U8,
);
export type FaultKind = ValueOf<typeof FaultKind>;

export const faultDetail = string(200);

/** Something went wrong between a hub and its peer. */
export const TransportFault = definePort('Svc.TransportFault', { kind: FaultKind, detail: faultDetail });

export const faultOutput = output(TransportFault, { optional: true });

/** More of an unfinished frame has arrived. */
export const MidFrame = definePort('Svc.MidFrame');
