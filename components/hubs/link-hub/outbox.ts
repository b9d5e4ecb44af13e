import { Blocks, CallQueue, forEachCall, type DataPacket, type VisitCall } from './call-queue.js';
import { u32 } from './packets.js';
import type { LinkHubConfig } from './settings.js';

/** The calls that have not been sent yet. Those of a higher priority leave first, and the others in order. */
export class Outbox {
  readonly blocks: Blocks;
  /** Highest priority first. */
  readonly #queues: CallQueue[];
  /** By port. */
  readonly #usualQueue: CallQueue[];
  readonly #queueByOpcode: (ReadonlyMap<number, CallQueue> | undefined)[];
  /** How many calls wait here, for the ports that drop their oldest. */
  readonly #counts = new Map<number, number>();

  constructor(private readonly config: LinkHubConfig) {
    const { sends } = config;
    const priorities = new Set(
      sends.flatMap(({ urgent = [], ...usual }) => [usual, ...urgent].map(({ priority }) => priority)),
    );
    this.blocks = new Blocks(config.packetBytes);
    const queues = new Map(
      [...priorities].sort((a, b) => b - a).map((priority) => [priority, new CallQueue(this.blocks)]),
    );
    this.#queues = [...queues.values()];
    this.#usualQueue = sends.map(({ priority }) => queues.get(priority)!);
    this.#queueByOpcode = sends.map(
      ({ urgent }) => urgent && new Map(urgent.map(({ opcode, priority }) => [opcode, queues.get(priority)!])),
    );
    for (const [port, { onFull }] of sends.entries()) if (onFull === 'drop-oldest') this.#counts.set(port, 0);
  }

  get empty(): boolean {
    return this.#queues.every((queue) => queue.empty);
  }

  add(port: number, data: Uint8Array): void {
    const urgentQueue = data.length >= 4 ? this.#queueByOpcode[port]?.get(u32(data, 0)) : undefined;
    const queue = urgentQueue ?? this.#usualQueue[port]!;
    queue.add(port, data);
    if (this.#counts.size > 0) this.#count(port, 1);
  }

  /** The next packet, of at most `packetBytes`, if any call waits. */
  take(packetBytes: number): DataPacket | undefined {
    const first = this.#queues.find((queue) => !queue.empty);
    if (!first) return undefined;
    const packet = (this.#blockerOf(first, packetBytes) ?? first).take(packetBytes);
    if (this.#counts.size > 0) forEachCall(packet, (port) => this.#count(port, -1));
    return packet;
  }

  /** Once twice `keep` calls of a port that drops its oldest are waiting, removes all but the newest `keep`. */
  thin(port: number, keep: number, visit: VisitCall): void {
    let surplus = this.#counts.get(port)! - keep;
    if (surplus <= keep) return;
    this.#usualQueue[port]!.removeCalls((owner, size) => {
      if (owner !== port || surplus === 0) return false;
      surplus--;
      this.#count(port, -1);
      visit(port, size);
      return true;
    });
  }

  /** Gives up the calls of which only some parts have left. */
  abandonUnfinished(visit: VisitCall): void {
    for (const queue of this.#queues) {
      queue.abandonUnfinished((port, size) => {
        this.#count(port, -1);
        visit(port, size);
      });
    }
  }

  clear(visit: VisitCall): void {
    this.abandonUnfinished(visit);
    for (const queue of this.#queues) {
      queue.removeCalls((port, size) => {
        this.#count(port, -1);
        visit(port, size);
        return true;
      });
    }
  }

  /** The peer rejoins one call at a time in each lane, so one that is half sent must be finished before the next. */
  #blockerOf(queue: CallQueue, packetBytes: number): CallQueue | undefined {
    const port = queue.portToSplit(packetBytes);
    if (port === undefined) return undefined;
    const { sends } = this.config;
    return this.#queues.find(
      ({ unfinishedPort }) => unfinishedPort !== undefined && sends[unfinishedPort]!.lane === sends[port]!.lane,
    );
  }

  #count(port: number, change: number): void {
    const count = this.#counts.get(port);
    if (count !== undefined) this.#counts.set(port, count + change);
  }
}
