import { z } from 'zod';
import { BufferSend, Com, FwBuffer, defineComponent, input, output } from '../../../framework/index.js';
import { ByteStreamSend, type SendStatus } from '../../drivers/shared/byte-stream-model.js';
import { untilWorthRetrying } from '../../retry.js';
import { RUN_LEVEL } from '../../run-levels.js';
import { faultOutput, type FaultKind } from '../../transport-fault.js';
import { OVERHEAD_BYTES, maxPayload } from '../frame.js';
import { Backlog } from './backlog.js';

export const Framer = defineComponent({
  name: 'Svc.Framer',
  description: 'Wraps packets and buffers in F´ frames, and holds them until the driver takes them.',
  kind: 'passive',
  runLevel: RUN_LEVEL.framing,
  config: z
    .object({
      maxPayload,
      backlogBytes: z
        .int()
        .max(2 ** 28)
        .default(2 ** 18),
    })
    .refine((config) => config.backlogBytes >= config.maxPayload + OVERHEAD_BYTES, {
      path: ['backlogBytes'],
      error: `must hold the largest frame, which is maxPayload + ${OVERHEAD_BYTES}`,
    }),
  inputs: { comIn: input.sync(Com), bufferIn: input.sync(BufferSend) },
  outputs: {
    framedOut: output(ByteStreamSend),
    bufferDeallocate: output(BufferSend, { optional: true }),
    fault: faultOutput,
  },
}).implement(({ config, wire, out, clock, reportDrop, signalRoom, contain }) => {
  const backlog = new Backlog(config.backlogBytes);
  let pumping = false;

  function drop(port: string, kind: FaultKind, reason: string, size: number): void {
    reportDrop({ port, unit: 'packet', reason, detail: `${size} bytes` });
    out.fault({ kind, detail: `a packet was dropped, as ${reason}` });
  }

  function accept(port: string, data: Uint8Array, descriptorBytes: 0 | 2 | 4): void {
    const size = descriptorBytes + data.length;
    if (size > config.maxPayload) {
      drop(port, 'TOO_LARGE', 'it is larger than maxPayload', size);
    } else if (!backlog.fits(size)) {
      drop(port, 'DRIVER_SEND', 'the link is down or too slow, and the backlog is full', size);
    } else {
      backlog.push(data, descriptorBytes);
      pump();
    }
  }

  /** Sends frames until none is left or the driver refuses one. */
  function flush(): SendStatus {
    while (backlog.frames > 0) {
      const linkWasUp = out.framedOut.writable;
      const frame = backlog.oldest();
      const status = out.framedOut({ buffer: new FwBuffer(frame) });
      // A driver that has room and still fails will never take this frame, which must not block the rest.
      const hopeless = status === 'SEND_ERROR' && linkWasUp && out.framedOut.writable;
      if (status !== 'SEND_OK' && !hopeless) return status;
      backlog.removeOldest();
      if (hopeless) drop('framedOut', 'DRIVER_SEND', 'the driver refused it', frame.length);
      signalRoom();
    }
    return 'SEND_OK';
  }

  const retry = contain('framedOut', async () => {
    await untilWorthRetrying(out.framedOut, clock);
    pumping = false;
    pump();
  });

  function pump(): void {
    if (pumping) return;
    pumping = true;
    try {
      flush();
    } finally {
      if (backlog.frames > 0) retry();
      else pumping = false;
    }
  }

  const hasRoom = (): boolean => backlog.fits(config.maxPayload);
  return {
    inputs: {
      comIn: ({ data }) => accept('comIn', data, 0),
      bufferIn({ buffer }) {
        accept('bufferIn', buffer.data, wire.descriptorBytes);
        out.bufferDeallocate({ buffer });
      },
    },
    hasRoom: { comIn: hasRoom, bufferIn: hasRoom },
    async stop(deadline) {
      while (!deadline.aborted && flush() === 'SEND_RETRY') await clock.sleep(1, deadline);
      reportDrop({ port: 'framedOut', unit: 'frame', count: backlog.frames, reason: 'still unsent at stop' });
      while (backlog.frames > 0) backlog.removeOldest();
    },
  };
});
