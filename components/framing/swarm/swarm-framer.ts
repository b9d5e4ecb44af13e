import { z } from 'zod';
import { Com, FwBuffer, defineComponent, input, output } from '../../../framework/index.js';
import { ByteStreamSend } from '../../common/byte-stream-model.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { BROADCAST, SwarmSend, swarmId, swarmPacket } from '../../common/swarm-header.js';

const REFUSALS = { SEND_RETRY: 'its destination is too slow', SEND_ERROR: 'its destination cannot be reached' };

/** `Svc.SwarmFramer` addresses packets to the members of a swarm. */
export const SwarmFramer = defineComponent({
  name: 'Svc.SwarmFramer',
  description: "Puts this member's id and a destination before each packet.",
  kind: 'passive',
  runLevel: RUN_LEVEL.framing,
  config: z.object({ id: swarmId, destination: z.int().min(0).max(BROADCAST).default(BROADCAST) }),
  inputs: { packetIn: input.sync(SwarmSend), comIn: input.sync(Com) },
  outputs: { framedOut: output(ByteStreamSend) },
}).implement(({ config, out, reportDrop }) => {
  /** Nothing waits here, since it would hold up the packets for other members. */
  function send(port: string, destination: number, data: Uint8Array): void {
    const status = out.framedOut({ buffer: new FwBuffer(swarmPacket(config.id, destination, data)) });
    if (status !== 'SEND_OK')
      reportDrop({
        port,
        unit: 'packet',
        reason: REFUSALS[status],
        detail: destination === BROADCAST ? 'all' : `id ${destination}`,
      });
  }

  const hasRoom = (): boolean => out.framedOut.writable;
  return {
    inputs: {
      packetIn: ({ destination, data }) => send('packetIn', destination, data),
      comIn: ({ data }) => send('comIn', config.destination, data),
    },
    hasRoom: { packetIn: hasRoom, comIn: hasRoom },
  };
});
