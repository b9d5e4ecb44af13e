import { z } from 'zod';
import { Com, defineComponent, input, output } from '../../../framework/index.js';
import { MemoryQueue } from '../../../framework/io/index.js';
import { writeUnsigned } from '../../common/big-endian.js';
import { ByteStreamSend } from '../../common/byte-stream-model.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { FrameSender } from '../frame-sender.js';
import { CRC_BYTES, crc16 } from './crc16.js';
import { spacecraftId } from './space-packet.js';
import { BYPASS, MAX_TC_FRAME_BYTES, TC_HEADER_BYTES } from './tc-frame.js';

const WAITING_FRAMES = 16;

/** The most data that one telecommand frame can carry. */
export const MAX_TC_DATA_BYTES = MAX_TC_FRAME_BYTES - TC_HEADER_BYTES - CRC_BYTES;

/** `Svc.Ccsds.TcFramer` wraps each space packet in a CCSDS telecommand frame. */
export const TcFramer = defineComponent({
  name: 'Svc.Ccsds.TcFramer',
  description: 'Wraps each space packet in a CCSDS telecommand frame.',
  kind: 'passive',
  runLevel: RUN_LEVEL.framing,
  config: z.object({ spacecraftId, virtualChannel: z.int().min(0).max(63).default(1) }),
  inputs: { comIn: input.sync(Com) },
  outputs: { framedOut: output(ByteStreamSend) },
}).implement((context) => {
  const { config, out, reportDrop } = context;
  const waiting = new MemoryQueue(WAITING_FRAMES * (MAX_TC_FRAME_BYTES + 4));
  const sender = new FrameSender(context, out.framedOut, waiting, (size) =>
    drop('framedOut', 'the driver refused it', size),
  );

  function drop(port: string, reason: string, size: number): void {
    reportDrop({ port, unit: 'packet', reason, detail: `${size} bytes` });
  }

  return {
    inputs: {
      comIn({ data }) {
        if (data.length > MAX_TC_DATA_BYTES) return drop('comIn', 'it does not fit a frame', data.length);
        const end = TC_HEADER_BYTES + data.length;
        const frame = waiting.allocate(end + CRC_BYTES);
        if (!frame) return drop('comIn', 'the link is down or too slow', data.length);
        writeUnsigned(frame, 0, 2, BYPASS | config.spacecraftId);
        writeUnsigned(frame, 2, 2, (config.virtualChannel << 10) | (end + CRC_BYTES - 1));
        // The sequence number, which a bypass frame does not use.
        frame[4] = 0;
        frame.set(data, TC_HEADER_BYTES);
        writeUnsigned(frame, end, 2, crc16(frame, 0, end));
        waiting.commit();
        sender.pump();
      },
    },
    hasRoom: { comIn: () => waiting.empty && out.framedOut.writable },
    stop: (deadline) => sender.finish(deadline),
  };
});
