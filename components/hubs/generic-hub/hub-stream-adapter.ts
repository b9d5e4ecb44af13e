import { z } from 'zod';
import { BufferGet, BufferSend, defineComponent, input, output } from '../../../framework/index.js';
import { copyBytes } from '../../common/big-endian.js';
import { ByteStreamSend, Disconnect } from '../../common/byte-stream-model.js';
import { untilWorthRetrying } from '../../common/retry.js';
import { sendUnframed } from '../../drivers/byte-stream-buffer-adapter.js';
import { FrameReader, deframerSheet, dropFrame, type Route } from '../../framing/frame-reader.js';
import { LARGEST_PAYLOAD } from './hub-message.js';
import { UnframedFormat } from './unframed-format.js';

/** TCP loses nothing, so there is no gap to wait for and no noise to skip. */
const LOSSLESS = { gapMs: 0, datagrams: false, keepalive: '' };

/** `Svc.HubStreamAdapter` joins a hub to a TCP connection on which F´ 4's hub and adapter send with no framing. */
export const HubStreamAdapter = defineComponent({
  ...deframerSheet,
  name: 'Svc.HubStreamAdapter',
  description: 'Joins a hub to a TCP driver with no framing. It finds the end of each message from its length.',
  config: z.object({ maxPayload: z.int().min(1).max(LARGEST_PAYLOAD).default(0xffff) }),
  inputs: { ...deframerSheet.inputs, bufferIn: input.sync(BufferSend) },
  outputs: {
    ...deframerSheet.outputs,
    toByteStreamDriver: output(ByteStreamSend),
    bufferAllocate: output(BufferGet),
    bufferOut: output(BufferSend),
    disconnect: output(Disconnect, { optional: true }),
  },
}).implement((context) => {
  const { config, wire, out, clock } = context;
  const readerContext = { ...context, config: LOSSLESS };

  const format = new UnframedFormat(wire, config.maxPayload, (why) => {
    out.fault({ kind: 'BAD_FRAME', detail: `the connection is given up, as ${why}` });
    // Only a new connection is sure to start with a message.
    out.disconnect({ abort: true });
  });

  const route: Route = (bytes, start, end, force) => {
    if (!force && !out.bufferOut.writable) return () => out.bufferOut.ready();
    const buffer = out.bufferAllocate({ size: end - start });
    if (buffer.valid) {
      buffer.size = end - start;
      copyBytes(bytes, start, end, buffer.memory, 0);
      out.bufferOut({ buffer });
      return undefined;
    }
    if (!force && !out.bufferAllocate.writable) return () => untilWorthRetrying(out.bufferAllocate, clock);
    return dropFrame(readerContext, 'bufferOut', 'NO_ROOM', 'the pool has no buffer for it');
  };

  const reader = new FrameReader(readerContext, format, route).handlers;
  return {
    inputs: {
      bufferIn: ({ buffer }) => sendUnframed(context, buffer),
      framedIn(received) {
        if (received.status === 'RECV_OK') return reader.inputs.framedIn(received);
        // What is left of an unfinished message must not be searched for others.
        format.isLost = true;
        reader.inputs.framedIn(received);
        format.isLost = false;
      },
    },
    hasRoom: { ...reader.hasRoom, bufferIn: () => out.toByteStreamDriver.writable },
    stop: reader.stop,
  };
});
