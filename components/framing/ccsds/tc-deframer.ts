import { z } from 'zod';
import { Com, defineComponent, output } from '../../../framework/index.js';
import { readUnsigned } from '../../common/big-endian.js';
import { FrameReader, deframerSheet, dropFrame, readerConfig } from '../frame-reader.js';
import type { FrameFormat } from '../frame-scanner.js';
import { crc16 } from './crc16.js';
import { spacecraftId } from './space-packet.js';

const HEADER_BYTES = 5;
const CRC_BYTES = 2;
const BYPASS = 0x2000;

/** `Svc.Ccsds.TcDeframer` finds CCSDS telecommand frames in a byte stream. */
export const TcDeframer = defineComponent({
  ...deframerSheet,
  name: 'Svc.Ccsds.TcDeframer',
  description: 'Finds CCSDS telecommand frames in a byte stream, and passes on their data.',
  config: z.object({ spacecraftId, virtualChannel: z.int().min(0).max(63).optional(), ...readerConfig }),
  outputs: { ...deframerSheet.outputs, comOut: output(Com) },
}).implement((context) => {
  const { config, out } = context;
  const firstWord = BYPASS | config.spacecraftId;

  const format: FrameFormat = {
    maxFrameBytes: 1024,
    frameAt(bytes, head, tail) {
      if (bytes[head] !== firstWord >> 8) return 'no';
      if (tail - head < 2) return 'unfinished';
      if (readUnsigned(bytes, head, 2) !== firstWord) return 'no';
      if (tail - head < HEADER_BYTES) return 'unfinished';
      const size = (readUnsigned(bytes, head + 2, 2) & 0x3ff) + 1;
      if (size < HEADER_BYTES + CRC_BYTES) return 'no';
      if (tail - head < size) return 'unfinished';
      const end = head + size - CRC_BYTES;
      if (crc16(bytes, head, end) === readUnsigned(bytes, end, 2)) return size;
      dropFrame(context, 'framedIn', 'BAD_FRAME', 'its CRC is wrong');
      return 'no';
    },
  };

  return new FrameReader(context, format, (bytes, start, end, force) => {
    const channel = bytes[start + 2]! >> 2;
    if (channel !== (config.virtualChannel ?? channel))
      return dropFrame(context, 'framedIn', 'BAD_PORT', 'it is for another virtual channel');
    if (!force && !out.comOut.writable) return () => out.comOut.ready();
    out.comOut({ data: bytes.slice(start + HEADER_BYTES, end - CRC_BYTES), context: 0 });
    return undefined;
  }).handlers;
});
