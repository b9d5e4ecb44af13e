import { z } from 'zod';
import { Com, U16, defineComponent, event, output } from '../../../framework/index.js';
import { readUnsigned } from '../../common/big-endian.js';
import { throttle } from '../../common/throttle.js';
import { FrameReader, deframerSheet, dropFrame, readerConfig } from '../frame-reader.js';
import type { FrameFormat } from '../frame-scanner.js';
import { CRC_BYTES, crc16 } from './crc16.js';
import { spacecraftId } from './space-packet.js';
import { BYPASS, MAX_TC_FRAME_BYTES, TC_HEADER_BYTES } from './tc-frame.js';

/** `Svc.Ccsds.TcDeframer` finds CCSDS telecommand frames in a byte stream. */
export const TcDeframer = defineComponent({
  ...deframerSheet,
  name: 'Svc.Ccsds.TcDeframer',
  description: 'Finds CCSDS telecommand frames in a byte stream, and passes on their data.',
  config: z.object({ spacecraftId, virtualChannel: z.int().min(0).max(63).optional(), ...readerConfig }),
  outputs: { ...deframerSheet.outputs, comOut: output(Com) },
  events: {
    InvalidCrc: event(
      'WARNING_HI',
      'A frame holds the CRC 0x{x}, but has 0x{x}',
      { transmitted: U16, computed: U16 },
      { throttle },
    ),
    InvalidVcId: event(
      'ACTIVITY_LO',
      'A frame is for the virtual channel {}, not {}',
      { transmitted: U16, configured: U16 },
      { throttle },
    ),
  },
}).implement((context) => {
  const { config, out, log } = context;
  const firstWord = BYPASS | config.spacecraftId;

  const format: FrameFormat = {
    maxFrameBytes: MAX_TC_FRAME_BYTES,
    frameAt(bytes, head, tail) {
      if (bytes[head] !== firstWord >> 8) return 'no';
      if (tail - head < 2) return 'unfinished';
      if (readUnsigned(bytes, head, 2) !== firstWord) return 'no';
      if (tail - head < TC_HEADER_BYTES) return 'unfinished';
      const size = (readUnsigned(bytes, head + 2, 2) & 0x3ff) + 1;
      if (size < TC_HEADER_BYTES + CRC_BYTES) return 'no';
      if (tail - head < size) return 'unfinished';
      const end = head + size - CRC_BYTES;
      const transmitted = readUnsigned(bytes, end, 2);
      const computed = crc16(bytes, head, end);
      if (computed === transmitted) return size;
      log.InvalidCrc({ transmitted, computed });
      dropFrame(context, 'framedIn', 'BAD_FRAME', 'its CRC is wrong');
      return 'no';
    },
  };

  return new FrameReader(context, format, (bytes, start, end, force) => {
    const channel = bytes[start + 2]! >> 2;
    const configured = config.virtualChannel ?? channel;
    if (channel !== configured) {
      log.InvalidVcId({ transmitted: channel, configured });
      return dropFrame(context, 'framedIn', 'BAD_PORT', 'it is for another virtual channel');
    }
    if (!force && !out.comOut.writable) return () => out.comOut.ready();
    out.comOut({ data: bytes.slice(start + TC_HEADER_BYTES, end - CRC_BYTES), context: 0 });
    return undefined;
  }).handlers;
});
