import { copyBytes, writeUnsigned } from '../big-endian.js';
import type { Paced } from '../retry.js';
import { CALL_COST, MAX_HELD, u16, u32, type Receipt } from './packets.js';
import type { LinkHubConfig } from './settings.js';

type Target = Paced & ((args: { data: Uint8Array }) => unknown);

export interface LanesHost {
  /** Runs a task whose errors are contained. */
  readonly run: (task: () => Promise<void>) => void;
  readonly freed: () => void;
  readonly overrun: (port: number) => void;
}

const BLOCK_BYTES = 64 * 1024;
/** A port U16 and a length U32. */
const HEADER_BYTES = 6;

interface Lane {
  readonly lane: number;
  readonly blocks: { readonly bytes: Uint8Array; head: number; tail: number }[];
  calls: number;
  cost: number;
}

/** Delivers calls, and holds those whose receiver has no room. Only their own lane waits with them. */
export class Lanes {
  delivered = 0;
  readonly #config: LinkHubConfig;
  readonly #targets: readonly Target[];
  readonly #host: LanesHost;
  readonly #laneOf: Lane[];
  readonly #busy = new Set<Lane>();

  constructor(config: LinkHubConfig, targets: readonly Target[], host: LanesHost) {
    const lanes = new Map<number, Lane>(
      config.receives.map(({ lane }) => [lane, { lane, blocks: [], calls: 0, cost: 0 }]),
    );
    this.#config = config;
    this.#targets = targets;
    this.#host = host;
    this.#laneOf = config.receives.map(({ lane }) => lanes.get(lane)!);
  }

  get receipt(): Pick<Receipt, 'held' | 'crowded'> {
    return { held: [...this.#busy].slice(0, MAX_HELD), crowded: this.#busy.size > MAX_HELD };
  }

  readonly deliver = (port: number, bytes: Uint8Array, start: number, end: number): void => {
    const lane = this.#laneOf[port]!;
    const target = this.#targets[port]!;
    if (lane.calls === 0 && target.writable) {
      this.delivered++;
      target({ data: bytes.subarray(start, end) });
    } else if (lane.cost > 2 * (this.#config.windowBytes + this.#config.maxCallBytes)) {
      // A peer that keeps to its window never gets here, even just after a restart.
      this.#host.overrun(port);
    } else {
      this.#hold(lane, port, bytes, start, end);
    }
  };

  /** Hands over all that is held, room or not, so that each receiver's own policy applies. */
  flush(): void {
    for (const lane of this.#busy) while (lane.calls > 0) this.#deliverOldest(lane);
  }

  #hold(lane: Lane, port: number, bytes: Uint8Array, start: number, end: number): void {
    const size = HEADER_BYTES + end - start;
    let block = lane.blocks.at(-1);
    if (!block || block.tail + size > block.bytes.length) {
      if (lane.calls === 0) lane.blocks.length = 0;
      lane.blocks.push((block = { bytes: new Uint8Array(Math.max(BLOCK_BYTES, size)), head: 0, tail: 0 }));
    }
    writeUnsigned(block.bytes, block.tail, 2, port);
    writeUnsigned(block.bytes, block.tail + 2, 4, end - start);
    copyBytes(bytes, start, end, block.bytes, block.tail + HEADER_BYTES);
    block.tail += size;
    lane.cost += end - start + CALL_COST;
    if (lane.calls++ > 0 || this.#busy.has(lane)) return;
    this.#busy.add(lane);
    this.#host.run(() => this.#drain(lane));
  }

  #oldestTarget({ blocks: [block] }: Lane): Target {
    return this.#targets[u16(block!.bytes, block!.head)]!;
  }

  async #drain(lane: Lane): Promise<void> {
    while (lane.calls > 0) {
      await this.#oldestTarget(lane).ready();
      while (lane.calls > 0 && this.#oldestTarget(lane).writable) this.#deliverOldest(lane);
      this.#host.freed();
    }
    this.#busy.delete(lane);
  }

  #deliverOldest(lane: Lane): void {
    const target = this.#oldestTarget(lane);
    const block = lane.blocks[0]!;
    const start = block.head + HEADER_BYTES;
    block.head = start + u32(block.bytes, block.head + 2);
    // The last block is kept for the next call, unless it was made for a large one.
    if (block.head === block.tail && (lane.blocks.length > 1 || block.bytes.length > BLOCK_BYTES)) lane.blocks.shift();
    lane.calls--;
    lane.cost -= block.head - start + CALL_COST;
    this.delivered++;
    target({ data: block.bytes.subarray(start, block.head) });
  }
}
