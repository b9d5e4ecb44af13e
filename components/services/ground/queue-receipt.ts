import { U32, U8, defineEnum, definePort, type ValueOf } from '../../../framework/index.js';

/** `PASSED_ON`: a packet has left the queue for the link. `DISCARDED` and `LINK_LOST`: some packets may never arrive. */
export const PacketFate = defineEnum('Svc.PacketFate', ['PASSED_ON', 'DISCARDED', 'LINK_LOST'], U8);
export type PacketFate = ValueOf<typeof PacketFate>;

/** Tells a queue's sender what became of its packets. With `PASSED_ON`, `crc` is the packet's CRC-32. */
export const QueueReceipt = definePort('Svc.QueueReceipt', { fate: PacketFate, crc: U32 });
