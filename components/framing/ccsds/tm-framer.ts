import { z } from 'zod';
import { Com, Sched, defineComponent, input, output, type Cancellable } from '../../../framework/index.js';
import { MemoryQueue, writeMessage } from '../../../framework/io/index.js';
import { readUnsigned, writeUnsigned } from '../../common/big-endian.js';
import { ByteStreamSend } from '../../common/byte-stream-model.js';
import { LinkLost } from '../../common/link-lost.js';
import { DESCRIPTOR } from '../../common/packets.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { FrameSender } from '../frame-sender.js';
import { CRC_BYTES, crc16 } from './crc16.js';
import { IDLE_APID, SPACE_HEADER_BYTES, spacecraftId, writeSpaceHeader } from './space-packet.js';

const HEADER_BYTES = 6;
const SMALLEST_IDLE = SPACE_HEADER_BYTES + 1;
const IDLE_FILL = 0x44;
/** Packets are whole and in order, and the first is at the start. */
const DATA_FIELD_STATUS = 0x1800;
const WAITING_FRAMES = 16;

/** `Svc.Ccsds.TmFramer` collects space packets into CCSDS telemetry frames of a fixed size. */
export const TmFramer = defineComponent({
  name: 'Svc.Ccsds.TmFramer',
  description: 'Collects space packets into CCSDS telemetry frames of a fixed size.',
  kind: 'passive',
  runLevel: RUN_LEVEL.framing,
  config: z.object({
    spacecraftId,
    virtualChannel: z.int().min(0).max(7).default(1),
    frameSize: z.int().min(32).max(65_535).default(1024),
    flushMs: z.int().min(0).max(3_600_000).default(10),
  }),
  inputs: { comIn: input.sync(Com), timeout: input.sync(Sched, { afterStop: true, added: true }) },
  outputs: { framedOut: output(ByteStreamSend), linkLost: output(LinkLost, { optional: true }) },
}).implement((context) => {
  const { config, out, clock, reportDrop } = context;
  const dataEnd = config.frameSize - CRC_BYTES;
  const finished = new MemoryQueue(WAITING_FRAMES * (config.frameSize + 4));
  const sender = new FrameSender(context, out.framedOut, finished, () =>
    dropFrame('framedOut', 'the driver refused it'),
  );
  const frame = new Uint8Array(config.frameSize);
  let used = HEADER_BYTES;
  let frames = 0;
  let timer: Cancellable | undefined;
  let begunAt = 0;
  let tickedAt = clock.now();

  /** The ground system cannot rejoin a split packet, and what is left over must hold an idle one. */
  const fits = (from: number, size: number): boolean =>
    from + size === dataEnd || from + size + SMALLEST_IDLE <= dataEnd;

  function dropFrame(port: string, reason: string): void {
    reportDrop({ port, unit: 'frame', reason, detail: `${frame.length} bytes` });
    out.linkLost();
  }

  function dropPacket(packet: Uint8Array): void {
    reportDrop({ port: 'comIn', unit: 'packet', reason: 'it does not fit a frame', detail: `${packet.length} bytes` });
    // Only a file's sender acts on a loss, and an event that is too large must not fail its downlink.
    if (readUnsigned(packet, 0, 2) === DESCRIPTOR.file) out.linkLost();
  }

  function finishFrame(): void {
    timer?.cancel();
    timer = undefined;
    if (used === HEADER_BYTES) return;
    if (used < dataEnd) {
      frame.fill(IDLE_FILL, used);
      writeSpaceHeader(frame, used, IDLE_APID, 0, dataEnd - used - SPACE_HEADER_BYTES);
    }
    writeUnsigned(frame, 0, 2, (config.spacecraftId << 4) | (config.virtualChannel << 1));
    // The master channel's frame count and the virtual channel's are equal, since there is one virtual channel.
    frame[2] = frames;
    frame[3] = frames;
    frames++;
    writeUnsigned(frame, 4, 2, DATA_FIELD_STATUS);
    writeUnsigned(frame, dataEnd, 2, crc16(frame, 0, dataEnd));
    if (!writeMessage(finished, frame)) dropFrame('comIn', 'the link is down or too slow');
    used = HEADER_BYTES;
    sender.pump();
  }

  return {
    inputs: {
      comIn({ data }) {
        if (!fits(HEADER_BYTES, data.length)) return dropPacket(data);
        while (!fits(used, data.length)) finishFrame();
        frame.set(data, used);
        used += data.length;
        if (timer) return;
        begunAt = clock.now();
        timer = clock.after(config.flushMs, finishFrame);
      },
      // A frame that would fall due before the next tick leaves now, which keeps frames in step with the ticks.
      timeout() {
        const now = clock.now();
        const nextTick = now + (now - tickedAt);
        tickedAt = now;
        if (begunAt + config.flushMs <= nextTick) finishFrame();
      },
    },
    hasRoom: { comIn: () => finished.empty && out.framedOut.writable },
    stop(deadline) {
      finishFrame();
      return sender.finish(deadline);
    },
  };
});
