import { z } from 'zod';
import { Com, defineComponent, input, output } from '../../../framework/index.js';
import { ByteStreamRecv } from '../../common/byte-stream-model.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { BROADCAST, SWARM_HEADER_BYTES, SwarmRecv, readSwarmHeader, swarmId } from '../../common/swarm-header.js';

/** `Svc.SwarmDeframer` passes on the swarm packets that are meant for this member. */
export const SwarmDeframer = defineComponent({
  name: 'Svc.SwarmDeframer',
  description: 'Takes the header off each packet for this member, and passes it to every output.',
  kind: 'passive',
  runLevel: RUN_LEVEL.framing,
  config: z.object({ id: swarmId }),
  inputs: { framedIn: input.sync(ByteStreamRecv, { afterStop: true }) },
  outputs: {
    packetOut: output(SwarmRecv, { size: 'auto', optional: true }),
    /** Its `context` is the source. */
    comOut: output(Com, { optional: true }),
  },
}).implement(({ config, out, reportDrop }) => {
  function pass(packet: Uint8Array): void {
    const header = readSwarmHeader(packet);
    const drop = (reason: string): void => reportDrop({ port: 'framedIn', unit: 'packet', reason });
    if (!header) return drop('it has no swarm header');
    if (header.destination !== config.id && header.destination !== BROADCAST) return drop('it is for another member');
    if (out.packetOut.length === 0 && !out.comOut.connected) return drop('no output is connected');
    const data = new Uint8Array(packet.subarray(SWARM_HEADER_BYTES));
    for (const send of out.packetOut) send({ ...header, data });
    out.comOut({ data, context: header.source });
  }

  return {
    inputs: {
      framedIn({ buffer, status }) {
        if (status === 'RECV_OK') pass(buffer.data);
        buffer.release();
      },
    },
    hasRoom: { framedIn: () => out.comOut.writable && out.packetOut.every((port) => port.writable) },
  };
});
