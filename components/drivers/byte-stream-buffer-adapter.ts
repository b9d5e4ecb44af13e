import { BufferSend, defineComponent, input, output, type FwBuffer } from '../../framework/index.js';
import { ByteStreamRecv, ByteStreamSend, type SendStatus } from '../common/byte-stream-model.js';
import { RUN_LEVEL } from '../common/run-levels.js';
import { faultOutput, type FaultKind } from '../common/transport-fault.js';

const REFUSALS = { SEND_RETRY: 'the driver had no room for it', SEND_ERROR: 'the driver could not send it' };

interface Adapter {
  readonly out: {
    readonly toByteStreamDriver: (args: { buffer: FwBuffer }) => SendStatus;
    readonly fault: (args: { kind: FaultKind; detail: string }) => unknown;
  };
  readonly reportDrop: (drop: { port: string; unit: string; reason: string }) => void;
}

/** Gives the driver one message as it is, and reports it if the driver refuses. */
export function sendUnframed({ out, reportDrop }: Adapter, buffer: FwBuffer): void {
  const status = out.toByteStreamDriver({ buffer });
  buffer.release();
  if (status === 'SEND_OK') return;
  reportDrop({ port: 'bufferIn', unit: 'message', reason: REFUSALS[status] });
  out.fault({ kind: 'DRIVER_SEND', detail: REFUSALS[status] });
}

export const ByteStreamBufferAdapter = defineComponent({
  name: 'Drv.ByteStreamBufferAdapter',
  description: 'Joins a hub to a driver that keeps boundaries, such as Drv.Udp: one message in each datagram.',
  kind: 'passive',
  runLevel: RUN_LEVEL.framing,
  inputs: { bufferIn: input.sync(BufferSend), fromByteStreamDriver: input.sync(ByteStreamRecv) },
  outputs: { toByteStreamDriver: output(ByteStreamSend), bufferOut: output(BufferSend), fault: faultOutput },
}).implement(({ out, reportDrop }) => ({
  inputs: {
    bufferIn: ({ buffer }) => sendUnframed({ out, reportDrop }, buffer),
    fromByteStreamDriver({ buffer, status }) {
      if (status === 'RECV_OK') return out.bufferOut({ buffer });
      buffer.release();
      out.fault({ kind: 'DRIVER_RECV', detail: 'the connection ended' });
    },
  },
  hasRoom: { bufferIn: () => out.toByteStreamDriver.writable, fromByteStreamDriver: () => out.bufferOut.writable },
}));
