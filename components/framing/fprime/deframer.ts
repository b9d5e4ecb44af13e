import { z } from 'zod';
import { BufferGet, BufferSend, Com, FwBuffer, defineComponent, output } from '../../../framework/index.js';
import { copyBytes, readUnsigned } from '../../common/big-endian.js';
import { Branch } from '../../common/branch.js';
import { DESCRIPTOR, MAX_COM_BYTES } from '../../common/packets.js';
import { untilWorthRetrying } from '../../common/retry.js';
import { FrameReader, deframerSheet, dropFrame, readerConfig, type Route } from '../frame-reader.js';
import { FprimeFormat } from './fprime-format.js';
import { HEADER_BYTES, maxPayload } from './frame.js';

/** `Svc.Deframer` finds F´ frames in a byte stream, and passes on their packets. */
export const Deframer = defineComponent({
  ...deframerSheet,
  name: 'Svc.Deframer',
  description: 'Finds F´ frames in a byte stream. File packets leave as buffers, and all others on comOut.',
  config: z.object({ maxPayload, ...readerConfig, eager: z.boolean().default(false) }),
  outputs: {
    ...deframerSheet.outputs,
    bufferAllocate: output(BufferGet, { optional: true }),
    bufferOut: output(BufferSend, { optional: true }),
    comOut: output(Com, { optional: true }),
  },
}).implement((context) => {
  const { config, wire, out, clock } = context;
  const { descriptorBytes } = wire;

  // With one output, the stream waits for it however long. With two, neither may shut the other out.
  const isShared = out.bufferOut.connected && out.comOut.connected;
  const branches = isShared
    ? { bufferOut: new Branch(context, out.bufferOut), comOut: new Branch(context, out.comOut) }
    : undefined;

  /** For an output that has no room. */
  function waitOrDrop(port: 'bufferOut' | 'comOut'): ReturnType<Route> {
    if (!branches) return () => out[port].ready();
    if (branches[port].state === 'given up')
      return dropFrame(context, port, 'NO_ROOM', 'its receiver is away or stuck');
    return () => untilWorthRetrying(out[port], clock);
  }

  const hasRoom = (port: 'bufferOut' | 'comOut'): boolean =>
    branches ? branches[port].state === 'open' : out[port].writable;

  const sendBuffer: Route = (bytes, start, end, force) => {
    if (!force && !hasRoom('bufferOut')) return waitOrDrop('bufferOut');
    const size = end - start;
    const buffer = out.bufferAllocate({ size }) ?? new FwBuffer(new Uint8Array(size));
    if (buffer.valid) {
      buffer.size = size;
      copyBytes(bytes, start, end, buffer.memory, 0);
      out.bufferOut({ buffer });
      return undefined;
    }
    if (!force && !out.bufferAllocate.writable) return () => untilWorthRetrying(out.bufferAllocate, clock);
    return dropFrame(context, 'bufferOut', 'NO_ROOM', 'the pool has no buffer for it');
  };

  /** For a frame that is no buffer, with only `bufferOut` connected. A hub's peer sends nothing but buffers. */
  function whyUnwanted(bytes: Uint8Array, start: number): string {
    const otherWidth = descriptorBytes === 2 ? 4 : 2;
    if (!out.bufferOut.connected || readUnsigned(bytes, start, otherWidth) !== DESCRIPTOR.file)
      return 'it is not connected';
    const example = otherWidth === 4 ? 'fprime-3.5' : 'fprime-4.1';
    return `the wire profile is likely wrong: the peer seems to have descriptorBytes ${otherWidth}, as in ${example}`;
  }

  const route: Route = (bytes, frameStart, frameEnd, force) => {
    const start = frameStart + HEADER_BYTES;
    const end = frameEnd - 4;
    if (end - start < descriptorBytes)
      return dropFrame(context, 'framedIn', 'BAD_LENGTH', 'it is too short for a packet descriptor');
    if (out.bufferOut.connected && readUnsigned(bytes, start, descriptorBytes) === DESCRIPTOR.file) {
      return sendBuffer(bytes, start + descriptorBytes, end, force);
    }
    if (!out.comOut.connected) return dropFrame(context, 'comOut', 'BAD_TYPE', whyUnwanted(bytes, start));
    if (end - start > MAX_COM_BYTES)
      return dropFrame(context, 'comOut', 'TOO_LARGE', `it is larger than ${MAX_COM_BYTES} bytes`);
    if (!force && !hasRoom('comOut')) return waitOrDrop('comOut');
    out.comOut({ data: bytes.slice(start, end), context: 0 });
    return undefined;
  };

  const format = new FprimeFormat(config.maxPayload, (reason) => dropFrame(context, 'framedIn', 'BAD_FRAME', reason));
  return {
    ...new FrameReader(context, format, route).handlers,
    peerChanged(change) {
      branches?.bufferOut.peerChanged(change);
      branches?.comOut.peerChanged(change);
    },
  };
});
