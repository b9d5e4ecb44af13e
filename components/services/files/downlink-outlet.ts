import { crc32 } from 'node:zlib';
import { FwBuffer, type Clock, type Output } from '../../../framework/index.js';
import type { Wire } from '../../common/packets.js';
import { writeFilePacket, type FilePacket } from './file-packets.js';

/** A sender that has been idle or held up may catch up by this much. */
const BURST_MS = 250;

interface OutletHost {
  readonly wire: Wire;
  readonly clock: Clock;
  readonly output: Output<{ buffer: FwBuffer }>;
  /** 0 means no limit. */
  readonly bytesPerSecond: number;
}

/** Sends file packets no faster than a rate and than the link takes them, and knows when an END has left the queue. */
export class DownlinkOutlet {
  packetsSent = 0;
  readonly #host: OutletHost;
  /** When the bytes so far will have had their share of time. */
  #paidUntil = -Infinity;
  /** The latest END, while it is in the queue. */
  #end: { readonly crc: number; onPassed?: () => void } | undefined;

  constructor(host: OutletHost) {
    this.#host = host;
  }

  /** Rejects if `signal` aborts before the packet's turn. */
  async send(packet: FilePacket, signal: AbortSignal): Promise<void> {
    const { wire, clock, output, bytesPerSecond } = this.#host;
    const bytes = writeFilePacket(wire, packet);
    if (bytesPerSecond > 0) {
      const now = clock.now();
      const due = Math.max(this.#paidUntil, now - BURST_MS) + (1000 * bytes.length) / bytesPerSecond;
      if (due > now) await clock.sleep(due - now, signal);
      signal.throwIfAborted();
      this.#paidUntil = due;
    }
    if (!output.writable) await output.ready(signal);
    signal.throwIfAborted();
    if (packet.kind === 'END') this.#end = { crc: crc32(bytes) };
    this.#put(bytes);
  }

  /** Sends a packet ahead of the rate, if there is room for it now. */
  sendAtOnce(packet: FilePacket): boolean {
    const { wire, output } = this.#host;
    if (!output.writable) return false;
    this.#put(writeFilePacket(wire, packet));
    return true;
  }

  /** Takes the queue's word that a packet has left it. */
  passedOn(crc: number): void {
    if (this.#end?.crc !== crc) return;
    this.#end.onPassed?.();
    this.#end = undefined;
  }

  /** Resolves once the latest END has left the queue, and rejects if `signal` aborts first. */
  async endPassedOn(signal: AbortSignal): Promise<void> {
    const end = this.#end;
    if (!end) return;
    signal.throwIfAborted();
    await new Promise<void>((resolve, reject) => {
      end.onPassed = resolve;
      signal.addEventListener('abort', () => reject(signal.reason as Error));
    });
  }

  #put(bytes: Uint8Array): void {
    this.#host.output({ buffer: new FwBuffer(bytes) });
    this.packetsSent++;
  }
}
