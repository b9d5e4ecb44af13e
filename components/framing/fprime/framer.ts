import { z } from 'zod';
import { BufferSend, Com, defineComponent, input, output } from '../../../framework/index.js';
import { MemoryQueue } from '../../../framework/io/index.js';
import { ByteStreamSend } from '../../common/byte-stream-model.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { faultOutput, type FaultKind } from '../../common/transport-fault.js';
import { FrameSender } from '../frame-sender.js';
import { DEFAULT_MAX_PAYLOAD, OVERHEAD_BYTES, maxPayload, writeFrame } from './frame.js';

/** With the default maxPayload, a backlog that was sized for a hub message with a U16 length is accepted, and rounded up. */
function leastBacklog(maxPayload: number): number {
  return (maxPayload === DEFAULT_MAX_PAYLOAD ? 4 + 10 + 0xffff : maxPayload) + OVERHEAD_BYTES;
}

/** `Svc.Framer` wraps packets in F´ frames, so that they can cross a byte stream. */
export const Framer = defineComponent({
  name: 'Svc.Framer',
  description: 'Wraps packets and buffers in F´ frames, and holds them until the driver takes them.',
  kind: 'passive',
  runLevel: RUN_LEVEL.framing,
  config: z
    .object({
      maxPayload,
      holdWhileDown: z.boolean().default(true),
      backlogBytes: z
        .int()
        .max(2 ** 28)
        .default(2 ** 18),
    })
    .refine((config) => config.backlogBytes >= leastBacklog(config.maxPayload), {
      path: ['backlogBytes'],
      error: `must hold the largest frame, which is maxPayload + ${OVERHEAD_BYTES}`,
    }),
  inputs: { comIn: input.sync(Com), bufferIn: input.sync(BufferSend) },
  outputs: {
    framedOut: output(ByteStreamSend),
    bufferDeallocate: output(BufferSend, { optional: true }),
    fault: faultOutput,
  },
}).implement((context) => {
  const { config, wire, out, reportDrop } = context;
  // The 4 extra bytes are for the queue's own header, so that a frame of backlogBytes fits.
  const backlog = new MemoryQueue(Math.max(config.backlogBytes, config.maxPayload + OVERHEAD_BYTES) + 4);
  const sender = new FrameSender(context, out.framedOut, backlog, (size) =>
    drop('framedOut', 'DRIVER_SEND', 'the driver refused it', size),
  );

  function drop(port: string, kind: FaultKind, reason: string, size: number): void {
    reportDrop({ port, unit: 'packet', reason, detail: `${size} bytes` });
    out.fault({ kind, detail: `a packet was dropped, as ${reason}` });
  }

  function accept(port: string, data: Uint8Array, dataBytes: number, descriptorBytes: 0 | 2 | 4): void {
    const size = descriptorBytes + dataBytes;
    if (size > config.maxPayload) return drop(port, 'TOO_LARGE', 'it is larger than maxPayload', size);
    const frame = backlog.allocate(size + OVERHEAD_BYTES);
    if (!frame) return drop(port, 'DRIVER_SEND', 'the link is down or too slow, and the backlog is full', size);
    writeFrame(frame, data, dataBytes, descriptorBytes);
    backlog.commit();
    sender.pump();
  }

  // Without holdWhileDown there is room only when a frame can leave at once, so that a queue in front holds the
  // packets and chooses which goes next.
  const hasRoom = (): boolean =>
    config.holdWhileDown ? backlog.fits(config.maxPayload + OVERHEAD_BYTES) : backlog.empty && out.framedOut.writable;
  return {
    inputs: {
      comIn: ({ data }) => accept('comIn', data, data.length, 0),
      bufferIn({ buffer }) {
        accept('bufferIn', buffer.memory, buffer.size, wire.descriptorBytes);
        out.bufferDeallocate({ buffer });
      },
    },
    hasRoom: { comIn: hasRoom, bufferIn: hasRoom },
    stop: (deadline) => sender.finish(deadline),
  };
});
