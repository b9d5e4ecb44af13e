import { z } from 'zod';
import { BufferSend, input, output, type FwBuffer } from '../../framework/index.js';
import { ByteStreamRecv, type RecvStatus } from '../common/byte-stream-model.js';
import { LinkLost } from '../common/link-lost.js';
import { RUN_LEVEL } from '../common/run-levels.js';
import { MidFrame, faultOutput, type FaultKind } from '../common/transport-fault.js';
import { FrameScanner, type FrameFormat } from './frame-scanner.js';
import type { FramingContext } from './frame-sender.js';

export const readerConfig = {
  gapMs: z.int().min(0).max(3_600_000).default(0),
  datagrams: z.boolean().default(false),
  keepalive: z.string().max(256).default(''),
};

/** The parts of a definition that every deframer has. */
export const deframerSheet = {
  kind: 'passive',
  runLevel: RUN_LEVEL.framing,
  // The driver stops later, and what it still delivers is for the receivers to count or ignore.
  inputs: { framedIn: input.sync(ByteStreamRecv, { afterStop: true }) },
  outputs: {
    framedDeallocate: output(BufferSend, { optional: true }),
    fault: faultOutput,
    midFrame: output(MidFrame, { optional: true }),
    linkLost: output(LinkLost, { optional: true }),
  },
} as const;

interface ReaderContext extends FramingContext {
  readonly config: z.output<z.ZodObject<typeof readerConfig>> & { readonly eager?: boolean };
  readonly out: {
    readonly framedDeallocate: (args: { buffer: FwBuffer }) => unknown;
    readonly midFrame: () => unknown;
    readonly linkLost: () => unknown;
    readonly fault: (args: { kind: FaultKind; detail: string }) => unknown;
  };
}

/**
 * Passes on the frame at `start` to `end`, or gives a function that waits until it may be able to. With `force`
 * it must not wait, and the receiver's own policy applies.
 */
export type Route = (
  bytes: Uint8Array,
  start: number,
  end: number,
  force: boolean,
) => (() => Promise<void>) | undefined;

export function dropFrame(
  { reportDrop, out }: ReaderContext,
  port: string,
  kind: FaultKind,
  reason: string,
): undefined {
  reportDrop({ port, unit: 'frame', reason });
  out.fault({ kind, detail: `a frame was dropped, as ${reason}` });
  return undefined;
}

const NOTHING = new Uint8Array(0);

/** The behaviour of a deframer, for any format: it skips noise, and pushes back while a receiver has no room. */
export class FrameReader {
  readonly handlers = {
    inputs: {
      framedIn: (args: { buffer: FwBuffer; status: RecvStatus }): void => this.#take(args.buffer, args.status),
    },
    hasRoom: { framedIn: (): boolean => this.#rest === undefined },
    stop: (): void => {
      this.#advance(true);
      this.#reportBytes(this.#scanner.buffered, 'their frame was unfinished at stop');
    },
  };
  readonly #context: ReaderContext;
  readonly #scanner: FrameScanner;
  readonly #format: FrameFormat;
  readonly #route: Route;
  readonly #keepalive: Buffer;
  readonly #resumeAfter: (room: Promise<void>) => void;
  /** What is still to be scanned of the latest call. */
  #rest: Uint8Array | undefined;
  /** No bytes follow `#rest`, so a frame that it leaves unfinished is noise. */
  #endsStream = false;
  /** The scanner's latest frame still has to be passed on. */
  #frameIsHeld = false;
  /** A wait for a receiver's room is under way. It outlasts the held frame if that is forced through. */
  #waitingForRoom = false;
  /** How many bytes of the keepalive text the latest noise ended with. */
  #matched = 0;
  /** Counts the calls that brought anything but the keepalive text. */
  #arrivals = 0;
  /** The `gapMs` timer is running. Frames go on being scanned and held meanwhile. */
  #watchingForGap = false;

  constructor(context: ReaderContext, format: FrameFormat, route: Route) {
    this.#context = context;
    this.#scanner = new FrameScanner(format, (bytes) => this.#skip(bytes));
    this.#format = format;
    this.#route = route;
    this.#keepalive = Buffer.from(context.config.keepalive);
    this.#resumeAfter = context.contain('framedIn', async (room: Promise<void>) => {
      this.#waitingForRoom = true;
      await room;
      this.#waitingForRoom = false;
      this.#advance(false);
    });
  }

  #take(buffer: FwBuffer, status: RecvStatus): void {
    const { config, out } = this.#context;
    // A driver that ignores `writable` leaves no choice but to finish the earlier call first.
    if (this.#rest) this.#advance(true);
    const { memory, size } = buffer;
    if (size !== this.#keepalive.length || !this.#keepalive.equals(buffer.data)) this.#arrivals++;
    if (config.eager && this.#scanner.buffered > 0 && this.#format.isWhole?.(buffer.data)) {
      this.#endStream();
      this.#advance(true);
    }
    const taken = this.#scanner.push(memory, size);
    this.#rest = taken === size ? NOTHING : new Uint8Array(memory.subarray(taken, size));
    this.#endsStream = config.datagrams || status === 'RECV_ERROR';
    // The driver's buffer is handed back before another is asked for,
    // so that sharing a small pool with the driver cannot deadlock.
    out.framedDeallocate({ buffer });
    this.#advance(false);
    if (this.#scanner.buffered > 0) out.midFrame();
    if (status !== 'RECV_ERROR') return;
    out.fault({ kind: 'DRIVER_RECV', detail: 'the connection ended' });
    out.linkLost();
  }

  #advance(force: boolean): void {
    const scanner = this.#scanner;
    for (let rest = this.#rest; rest; rest = this.#rest) {
      if (this.#frameIsHeld || scanner.next(this.#endsStream && rest.length === 0)) {
        this.#frameIsHeld = false;
        const wait = this.#route(scanner.bytes, scanner.start, scanner.end, force);
        if (!wait) continue;
        this.#frameIsHeld = true;
        if (!this.#waitingForRoom) this.#resumeAfter(wait());
        return;
      }
      this.#rest = rest.length > 0 ? rest.subarray(scanner.push(rest, rest.length)) : undefined;
    }
    this.#context.signalRoom();
    if (this.#context.config.gapMs > 0 && scanner.buffered > 0 && !this.#watchingForGap) this.#watchForGap();
  }

  /** Makes the next `#advance` give up on the unfinished frame, and scan what lies behind its start. */
  #endStream(): void {
    this.#rest = NOTHING;
    this.#endsStream = true;
  }

  /** Ends the stream after `gapMs` of silence, so that a corrupted length cannot hold up the frames behind it. */
  #watchForGap(): void {
    this.#watchingForGap = true;
    const { clock, config } = this.#context;
    const before = this.#arrivals;
    const check = (): void => {
      this.#watchingForGap = false;
      if (this.#arrivals === before && !this.#rest) this.#endStream();
      this.#advance(false);
    };
    // Deferred, so that bytes which came while this process was busy are read first.
    clock.after(config.gapMs, () => clock.defer(check));
  }

  /** Counts noise, but not the keepalive text, which may come in pieces. */
  #skip(bytes: Uint8Array): void {
    const keepalive = this.#keepalive;
    let noise = bytes.length + this.#matched;
    for (let at = 0; keepalive.length > 0 && at < bytes.length; at++) {
      this.#matched = bytes[at] === keepalive[this.#matched] ? this.#matched + 1 : Number(bytes[at] === keepalive[0]);
      if (this.#matched < keepalive.length) continue;
      noise -= keepalive.length;
      this.#matched = 0;
    }
    this.#reportBytes(noise - this.#matched, 'they are not part of a valid frame');
  }

  #reportBytes(count: number, reason: string): void {
    this.#context.reportDrop({ port: 'framedIn', unit: 'byte', count, reason });
  }
}
