import { MemoryQueue } from '../../../framework/io/index.js';
import { copyBytes, writeUnsigned } from '../../common/big-endian.js';
import type { Paced } from '../../common/retry.js';
import { CALL_COST, MAX_HELD, u16, type Receipt } from './packets.js';
import type { LinkHubConfig } from './settings.js';

type Target = Paced & ((args: { data: Uint8Array }) => unknown);

export interface LanesHost {
  /** Runs a task whose errors are contained. */
  readonly run: (task: () => Promise<void>) => void;
  readonly freed: () => void;
  readonly overrun: (port: number) => void;
}

const BLOCK_BYTES = 64 * 1024;
/** Each held call follows its port, a U16. */
const PORT_BYTES = 2;

interface Lane {
  readonly lane: number;
  /** Made when needed, since a window for every lane would be mostly unused. */
  readonly blocks: MemoryQueue[];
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
    const size = PORT_BYTES + end - start;
    if (!lane.blocks.at(-1)?.fits(size)) {
      if (lane.calls === 0) lane.blocks.length = 0;
      lane.blocks.push(new MemoryQueue(Math.max(BLOCK_BYTES, size + 4)));
    }
    const block = lane.blocks.at(-1)!;
    const call = block.allocate(size)!;
    writeUnsigned(call, 0, 2, port);
    copyBytes(bytes, start, end, call, PORT_BYTES);
    block.commit();
    lane.cost += end - start + CALL_COST;
    if (lane.calls++ > 0 || this.#busy.has(lane)) return;
    this.#busy.add(lane);
    this.#host.run(() => this.#drain(lane));
  }

  #oldestTarget({ blocks: [block] }: Lane): Target {
    return this.#targets[u16(block!.peek()!, 0)]!;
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
    const call = block.peek()!;
    block.release();
    // The last block is kept for the next call, unless it was made for a large one.
    if (block.empty && (lane.blocks.length > 1 || block.maxBytes > BLOCK_BYTES)) lane.blocks.shift();
    lane.calls--;
    lane.cost -= call.length - PORT_BYTES + CALL_COST;
    this.delivered++;
    target({ data: call.subarray(PORT_BYTES) });
  }
}
