import { z } from 'zod';
import { Com, defineComponent, input, output } from '../../../framework/index.js';
import { descriptorOf } from '../../common/packets.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { ApidCount, COUNT_MODULUS, IDLE_APID, SPACE_HEADER_BYTES, writeSpaceHeader } from './space-packet.js';

/** The bit of a header's first word that marks a packet on its way up. */
const TELECOMMAND = 0x1000;

/** `Svc.Ccsds.SpacePacketFramer` wraps each F´ packet in a CCSDS space packet. */
export const SpacePacketFramer = defineComponent({
  name: 'Svc.Ccsds.SpacePacketFramer',
  description: 'Wraps each F´ packet in a space packet whose APID is its descriptor.',
  kind: 'passive',
  runLevel: RUN_LEVEL.framing,
  config: z.object({ packetType: z.enum(['telemetry', 'telecommand']).default('telemetry') }),
  inputs: { comIn: input.sync(Com), countIn: input.sync(ApidCount) },
  outputs: { comOut: output(Com) },
}).implement(({ config, wire, out, reportDrop }) => {
  const typeBit = config.packetType === 'telecommand' ? TELECOMMAND : 0;
  const counts = new Uint16Array(IDLE_APID);
  return {
    inputs: {
      countIn({ apid, count }) {
        counts[apid] = count + 1;
      },
      comIn({ data, context }) {
        const apid = descriptorOf(wire, data) ?? IDLE_APID;
        if (apid >= IDLE_APID)
          return reportDrop({ port: 'comIn', unit: 'packet', reason: 'its descriptor is no APID' });
        const packet = new Uint8Array(SPACE_HEADER_BYTES + data.length);
        const count = counts[apid]!;
        counts[apid] = count + 1;
        writeSpaceHeader(packet, 0, typeBit | apid, count % COUNT_MODULUS, data.length);
        packet.set(data, SPACE_HEADER_BYTES);
        out.comOut({ data: packet, context });
      },
    },
    hasRoom: { comIn: () => out.comOut.writable },
  };
});
