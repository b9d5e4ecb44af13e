import { z } from 'zod';
import {
  BufferGet,
  BufferSend,
  Com,
  defineComponent,
  input,
  output,
  type Cancellable,
} from '../../../framework/index.js';
import { readUnsigned } from '../../big-endian.js';
import { ByteStreamRecv } from '../../drivers/shared/byte-stream-model.js';
import { untilWorthRetrying } from '../../retry.js';
import { RUN_LEVEL } from '../../run-levels.js';
import { faultOutput, type FaultKind } from '../../transport-fault.js';
import { FILE_DESCRIPTOR, maxPayload } from '../frame.js';
import { FrameScanner } from './frame-scanner.js';

const MAX_COM_BYTES = 0xffff;
const REFUSALS = { checksum: 'its CRC is wrong', length: 'it is larger than maxPayload' };

export const Deframer = defineComponent({
  name: 'Svc.Deframer',
  description: 'Finds F´ frames in a byte stream. File packets leave as buffers, and all others on comOut.',
  kind: 'passive',
  runLevel: RUN_LEVEL.framing,
  config: z.object({
    maxPayload,
    gapMs: z.int().min(0).max(3_600_000).default(0),
    datagrams: z.boolean().default(false),
  }),
  // The driver stops later, and what it still delivers is for the receivers to count or ignore.
  inputs: { framedIn: input.sync(ByteStreamRecv, { afterStop: true }) },
  outputs: {
    framedDeallocate: output(BufferSend, { optional: true }),
    bufferAllocate: output(BufferGet),
    bufferOut: output(BufferSend, { optional: true }),
    comOut: output(Com, { optional: true }),
    fault: faultOutput,
  },
}).implement(({ config, wire, out, clock, reportDrop, signalRoom, contain }) => {
  function dropFrame(port: string, kind: FaultKind, reason: string): void {
    reportDrop({ port, unit: 'frame', reason });
    out.fault({ kind, detail: `a frame was dropped, as ${reason}` });
  }
  const scanner = new FrameScanner(config.maxPayload, {
    skipped: (count) =>
      reportDrop({ port: 'framedIn', unit: 'byte', count, reason: 'they are not part of a valid frame' }),
    refused: (why) => dropFrame('framedIn', 'BAD_FRAME', REFUSALS[why]),
  });

  /** What is still to be scanned of the latest call. */
  let arrival: { rest: Uint8Array; endsStream: boolean } | undefined;
  /** A payload whose receiver, or pool, had no room. */
  let held: Uint8Array | undefined;
  let waiting = false;
  let arrivals = 0;
  let gapTimer: Cancellable | undefined;

  const resumeAfter = contain('framedIn', async (room: Promise<void>) => {
    waiting = true;
    await room;
    waiting = false;
    advance(false);
  });

  function waitFor(room: () => Promise<void>): false {
    if (!waiting) resumeAfter(room());
    return false;
  }

  /** Returns false if it has to wait. With `force` it never waits, and the receiver's own policy applies. */
  function route(payload: Uint8Array, force: boolean): boolean {
    const { descriptorBytes } = wire;
    if (payload.length < descriptorBytes) {
      dropFrame('framedIn', 'BAD_LENGTH', 'it is too short for a packet descriptor');
      return true;
    }
    const isFile = readUnsigned(payload, 0, descriptorBytes) === FILE_DESCRIPTOR;
    const target = isFile ? out.bufferOut : out.comOut;
    if (!force && !target.writable) return waitFor(() => target.ready());

    if (!target.connected) dropFrame(isFile ? 'bufferOut' : 'comOut', 'BAD_TYPE', 'it is not connected');
    else if (isFile) return sendBuffer(payload.subarray(descriptorBytes), force);
    else if (payload.length > MAX_COM_BYTES)
      dropFrame('comOut', 'TOO_LARGE', `it is larger than ${MAX_COM_BYTES} bytes`);
    else out.comOut({ data: payload.slice(), context: 0 });
    return true;
  }

  function sendBuffer(data: Uint8Array, force: boolean): boolean {
    const buffer = out.bufferAllocate({ size: data.length });
    if (buffer.valid) {
      buffer.size = data.length;
      buffer.data.set(data);
      out.bufferOut({ buffer });
    } else if (force || out.bufferAllocate.writable) {
      dropFrame('bufferOut', 'NO_ROOM', 'the pool has no buffer for it');
    } else {
      return waitFor(() => untilWorthRetrying(out.bufferAllocate, clock));
    }
    return true;
  }

  function advance(force: boolean): void {
    while (arrival) {
      const { rest, endsStream } = arrival;
      const payload = held ?? scanner.next(endsStream && rest.length === 0);
      held = undefined;
      if (payload) {
        if (route(payload, force)) continue;
        held = payload;
        return;
      }
      arrival = rest.length > 0 ? { rest: rest.subarray(scanner.push(rest)), endsStream } : undefined;
    }
    signalRoom();
    if (config.gapMs > 0 && scanner.buffered > 0) gapTimer ??= watchForGap();
  }

  /** A corrupted length would otherwise hold up the frames behind it until that many bytes had come. */
  function watchForGap(): Cancellable {
    const before = arrivals;
    const check = (): void => {
      gapTimer = undefined;
      if (arrivals === before) arrival ??= { rest: new Uint8Array(0), endsStream: true };
      advance(false);
    };
    // Deferred, so that bytes which came while this process was busy are read first.
    return clock.after(config.gapMs, () => clock.defer(check));
  }

  return {
    inputs: {
      framedIn({ buffer, status }) {
        // A driver that ignores `writable` leaves no choice but to finish the earlier call first.
        advance(true);
        const { data } = buffer;
        arrival = {
          rest: new Uint8Array(data.subarray(scanner.push(data))),
          endsStream: config.datagrams || status === 'RECV_ERROR',
        };
        arrivals++;
        // Handed back before any is asked for, so that sharing a small pool with the driver cannot deadlock.
        out.framedDeallocate({ buffer });
        advance(false);
        if (status === 'RECV_ERROR') out.fault({ kind: 'DRIVER_RECV', detail: 'the connection ended' });
      },
    },
    hasRoom: { framedIn: () => arrival === undefined },
    stop() {
      advance(true);
      reportDrop({
        port: 'framedIn',
        unit: 'byte',
        count: scanner.buffered,
        reason: 'their frame was unfinished at stop',
      });
    },
  };
});
