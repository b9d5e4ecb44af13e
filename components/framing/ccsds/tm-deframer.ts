import { z } from 'zod';
import { Com, U8, defineComponent, event, output } from '../../../framework/index.js';
import { readUnsigned } from '../../common/big-endian.js';
import { throttle } from '../../common/throttle.js';
import { FrameReader, deframerSheet, dropFrame, readerConfig, type Route } from '../frame-reader.js';
import type { FrameFormat } from '../frame-scanner.js';
import { CRC_BYTES, crc16 } from './crc16.js';
import { NO_PACKET_STARTS, PacketJoiner } from './packet-joiner.js';
import { spacecraftId } from './space-packet.js';

const HEADER_BYTES = 6;
const CONTROL_FIELD_BYTES = 4;
const VIRTUAL_CHANNELS = 8;
const COUNT_MODULUS = 256;

// The parts of the data field status, which is the header's last word.
const HAS_SECONDARY_HEADER = 0x8000;
const HOLDS_NO_PACKETS = 0x4000;
const FIRST_HEADER_POINTER = 0x7ff;
const ONLY_IDLE_DATA = 0x7fe;

interface Channel {
  readonly joiner: PacketJoiner;
  /** The count of its next frame, once it has had one. */
  due: number | undefined;
  /** The connection has ended since its last frame, so the sender may have begun again. */
  mayRestart: boolean;
}

/** `Svc.Ccsds.TmDeframer` finds CCSDS telemetry frames in a byte stream, and passes on their space packets. */
export const TmDeframer = defineComponent({
  ...deframerSheet,
  name: 'Svc.Ccsds.TmDeframer',
  description: 'Finds CCSDS telemetry frames in a byte stream, and passes on each space packet, also a split one.',
  config: z.object({
    spacecraftId,
    virtualChannel: z.int().min(0).max(7).optional(),
    frameSize: z.int().min(16).max(65_535).default(1024),
    ...readerConfig,
  }),
  outputs: { ...deframerSheet.outputs, comOut: output(Com) },
  events: {
    UnexpectedFrameCount: event(
      'WARNING_LO',
      'Virtual channel {} has the frame count {} where {} was due, so frames are missing or out of order',
      { virtualChannel: U8, transmitted: U8, expected: U8 },
      { throttle },
    ),
  },
}).implement((context) => {
  const { config, out, log, reportDrop } = context;
  const channels = Array.from({ length: VIRTUAL_CHANNELS }, (): Channel => {
    const joiner = new PacketJoiner((drop) => reportDrop({ port: 'framedIn', ...drop }));
    return { joiner, due: undefined, mayRestart: false };
  });
  /** The packets of a frame that waits for the receiver's room. */
  let held: Uint8Array[] | undefined;

  const format: FrameFormat = {
    maxFrameBytes: config.frameSize,
    frameAt(bytes, head, tail) {
      // The version, which is 0, and the spacecraft id fill the first 12 bits.
      if (bytes[head] !== config.spacecraftId >> 4) return 'no';
      if (tail - head < 2) return 'unfinished';
      if (readUnsigned(bytes, head, 2) >> 4 !== config.spacecraftId) return 'no';
      if (tail - head < config.frameSize) return 'unfinished';
      const end = head + config.frameSize - CRC_BYTES;
      if (crc16(bytes, head, end) === readUnsigned(bytes, end, 2)) return config.frameSize;
      dropFrame(context, 'framedIn', 'BAD_FRAME', 'its CRC is wrong');
      return 'no';
    },
  };

  function followCount(virtualChannel: number, transmitted: number): void {
    const channel = channels[virtualChannel]!;
    const expected = channel.due ?? transmitted;
    const hasRestarted = channel.mayRestart && transmitted === 0;
    channel.due = (transmitted + 1) % COUNT_MODULUS;
    channel.mayRestart = false;
    if (transmitted === expected) return;
    channel.joiner.abandon('a frame with a part of it is missing');
    if (hasRestarted) return;
    log.UnexpectedFrameCount({ virtualChannel, transmitted, expected });
    out.fault({ kind: 'BAD_FRAME', detail: 'frames are missing or out of order' });
  }

  function packetsOf(frame: Uint8Array): Uint8Array[] | undefined {
    const virtualChannel = (frame[1]! >> 1) % VIRTUAL_CHANNELS;
    const status = readUnsigned(frame, 4, 2);
    const firstHeader = status & FIRST_HEADER_POINTER;
    const isWanted = virtualChannel === (config.virtualChannel ?? virtualChannel);
    if (isWanted) followCount(virtualChannel, frame[3]!);
    if (firstHeader === ONLY_IDLE_DATA) return undefined;
    if (!isWanted) return dropFrame(context, 'framedIn', 'BAD_PORT', 'it is for another virtual channel');
    if (status & HOLDS_NO_PACKETS) return dropFrame(context, 'framedIn', 'BAD_TYPE', 'it holds no space packets');

    const secondaryBytes = status & HAS_SECONDARY_HEADER ? (frame[HEADER_BYTES]! & 0x3f) + 1 : 0;
    const controlBytes = frame[1]! & 1 ? CONTROL_FIELD_BYTES : 0;
    const data = frame.subarray(HEADER_BYTES + secondaryBytes, frame.length - CRC_BYTES - controlBytes);
    const { joiner } = channels[virtualChannel]!;
    if (firstHeader === NO_PACKET_STARTS || firstHeader < data.length) return joiner.take(data, firstHeader);
    joiner.abandon('a frame with a part of it is missing');
    return dropFrame(context, 'framedIn', 'BAD_LENGTH', 'its first packet would start beyond its end');
  }

  const route: Route = (bytes, start, end, force) => {
    const packets = held ?? packetsOf(bytes.slice(start, end)) ?? [];
    held = undefined;
    for (let next = 0; next < packets.length; next++) {
      if (!force && !out.comOut.writable) {
        held = packets.slice(next);
        return () => out.comOut.ready();
      }
      out.comOut({ data: packets[next]!, context: 0 });
    }
    return undefined;
  };

  const { handlers } = new FrameReader(context, format, route);
  return {
    hasRoom: handlers.hasRoom,
    inputs: {
      framedIn(received) {
        handlers.inputs.framedIn(received);
        if (received.status !== 'RECV_ERROR') return;
        for (const channel of channels) channel.mayRestart = true;
      },
    },
    stop() {
      handlers.stop();
      for (const { joiner } of channels) joiner.abandon('it was unfinished at stop');
    },
  };
});
