import { ByteStreamRecv } from '../../components/common/byte-stream-model.js';
import { defineComponent, input, output } from '../../framework/index.js';

/**
 * A closing link reads on until the vehicle has closed its side, or half a second has passed. Deframing all that a flood
 * brings meanwhile would hold up the stop for seconds, only for the packets to be dropped.
 */
export const Gate = defineComponent({
  name: 'Ground.Gate',
  description: "Passes the link's bytes on until the ground stops, and from then on only counts them.",
  kind: 'passive',
  inputs: { bytesIn: input.sync(ByteStreamRecv, { afterStop: true }) },
  outputs: { bytesOut: output(ByteStreamRecv) },
}).implement(({ out, reportDrop }) => {
  let isOpen = true;
  return {
    inputs: {
      bytesIn({ buffer, status }) {
        if (isOpen) return out.bytesOut({ buffer, status });
        reportDrop({ port: 'bytesIn', unit: 'byte', count: buffer.size, reason: 'the ground has stopped' });
        buffer.release();
      },
    },
    hasRoom: { bytesIn: () => !isOpen || out.bytesOut.writable },
    stop() {
      isOpen = false;
    },
  };
});
