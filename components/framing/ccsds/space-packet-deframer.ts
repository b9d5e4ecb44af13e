import { Com, U16, U32, defineComponent, event, input, output } from '../../../framework/index.js';
import { readUnsigned } from '../../common/big-endian.js';
import { DESCRIPTOR } from '../../common/packets.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { throttle } from '../../common/throttle.js';
import { ApidCount, COUNT_MODULUS, IDLE_APID, SPACE_HEADER_BYTES, readSpacePacket } from './space-packet.js';

/** `Svc.Ccsds.SpacePacketDeframer` takes the F´ packets out of CCSDS space packets. */
export const SpacePacketDeframer = defineComponent({
  name: 'Svc.Ccsds.SpacePacketDeframer',
  description: 'Takes the F´ packets out of the space packets in a frame.',
  kind: 'passive',
  runLevel: RUN_LEVEL.framing,
  inputs: { comIn: input.sync(Com) },
  outputs: { comOut: output(Com), countOut: output(ApidCount, { optional: true }) },
  events: {
    UnexpectedSequenceCount: event(
      'WARNING_LO',
      'APID {} has the count {} where {} was due, so packets may be missing',
      { apid: U16, transmitted: U16, expected: U16 },
      { throttle },
    ),
    InvalidLength: event(
      'WARNING_HI',
      'A space packet claims {} byte(s), and has {}',
      { transmitted: U32, actual: U32 },
      { throttle },
    ),
  },
}).implement(({ out, log, reportDrop }) => {
  const latest = new Map<number, number>();

  function follow(apid: number, transmitted: number): void {
    out.countOut({ apid, count: transmitted });
    // Downlinked files move this count too, and file packets have an index of their own.
    if (apid === DESCRIPTOR.file) return;
    const expected = ((latest.get(apid) ?? transmitted - 1) + 1) % COUNT_MODULUS;
    // A ground system that was restarted begins again at 0.
    if (transmitted !== expected && transmitted !== 0) log.UnexpectedSequenceCount({ apid, transmitted, expected });
    latest.set(apid, transmitted);
  }

  function drop(packet: Uint8Array): void {
    const actual = packet.length - SPACE_HEADER_BYTES;
    const transmitted = readUnsigned(packet, 4, 2) + 1;
    if (actual >= 0 && transmitted > actual) log.InvalidLength({ transmitted, actual });
    reportDrop({ port: 'comIn', unit: 'packet', reason: 'its length or version is wrong' });
  }

  return {
    inputs: {
      comIn({ data, context }) {
        let at = 0;
        do {
          const packet = readSpacePacket(data, at);
          if (!packet) return drop(data.subarray(at));
          at += SPACE_HEADER_BYTES + packet.data.length;
          if (packet.apid === IDLE_APID) continue;
          follow(packet.apid, packet.count);
          out.comOut({ data: packet.data, context });
        } while (at < data.length);
      },
    },
    hasRoom: { comIn: () => out.comOut.writable },
  };
});
