import { FwBuffer } from '../../../framework/index.js';
import { untilWorthRetrying, type Paced } from '../../common/retry.js';
import type { DriverContext } from './driver-parts.js';

export function dropOversized({ reportDrop }: Pick<DriverContext, 'reportDrop'>, size: number): void {
  reportDrop({ port: 'recv', unit: 'message', reason: 'it is larger than recvBufferSize', detail: `${size} bytes` });
}

/**
 * For transports that keep boundaries: puts one message in one buffer, and calls `deliver` when `target` has
 * room. A message that no buffer can hold is dropped and counted, never cut.
 */
export async function deliverMessage(
  { config, out, clock, stopping, reportDrop }: DriverContext,
  data: Uint8Array,
  target: Paced & { readonly connected: boolean },
  deliver: (buffer: FwBuffer) => void,
): Promise<void> {
  const drop = (reason: string): void =>
    reportDrop({ port: 'recv', unit: 'message', reason, detail: `${data.length} bytes` });
  if (!target.connected) return drop('it is not connected');
  if (data.length > config.recvBufferSize) return dropOversized({ reportDrop }, data.length);

  for (;;) {
    if (!target.writable) await target.ready(stopping);
    if (!out.allocate.connected) return deliver(new FwBuffer(data));
    const buffer = out.allocate({ size: data.length });
    if (buffer?.valid) {
      buffer.size = data.length;
      buffer.data.set(data);
      return deliver(buffer);
    }
    if (out.allocate.writable) return drop('the pool has no buffers that large');
    if (stopping.aborted) return drop('no buffer was free before the driver stopped');
    await untilWorthRetrying(out.allocate, clock);
  }
}

/** Delivers a message on the driver's own `recv`. */
export function deliverToRecv(context: DriverContext, data: Uint8Array): Promise<void> {
  const { recv } = context.out;
  return deliverMessage(context, data, recv, (buffer) => recv({ buffer, status: 'RECV_OK' }));
}
