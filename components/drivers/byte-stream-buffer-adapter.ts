import { BufferSend, defineComponent, input, output } from '../../framework/index.js';
import { ByteStreamRecv, ByteStreamSend } from '../common/byte-stream-model.js';
import { RUN_LEVEL } from '../common/run-levels.js';
import { faultOutput } from '../common/transport-fault.js';

const REFUSALS = { SEND_RETRY: 'the driver had no room for it', SEND_ERROR: 'the driver could not send it' };

export const ByteStreamBufferAdapter = defineComponent({
  name: 'Drv.ByteStreamBufferAdapter',
  description: 'Joins a hub to a driver that keeps boundaries, such as Drv.Udp: one message in each datagram.',
  kind: 'passive',
  runLevel: RUN_LEVEL.framing,
  inputs: { bufferIn: input.sync(BufferSend), fromByteStreamDriver: input.sync(ByteStreamRecv) },
  outputs: { toByteStreamDriver: output(ByteStreamSend), bufferOut: output(BufferSend), fault: faultOutput },
}).implement(({ out, reportDrop }) => ({
  inputs: {
    bufferIn({ buffer }) {
      const status = out.toByteStreamDriver({ buffer });
      buffer.release();
      if (status === 'SEND_OK') return;
      reportDrop({ port: 'bufferIn', unit: 'message', reason: REFUSALS[status] });
      out.fault({ kind: 'DRIVER_SEND', detail: REFUSALS[status] });
    },
    fromByteStreamDriver({ buffer, status }) {
      if (status === 'RECV_OK') return out.bufferOut({ buffer });
      buffer.release();
      out.fault({ kind: 'DRIVER_RECV', detail: 'the connection ended' });
    },
  },
  hasRoom: { bufferIn: () => out.toByteStreamDriver.writable, fromByteStreamDriver: () => out.bufferOut.writable },
}));
