export interface BinConfig {
  readonly size: number;
  readonly count: number;
}

interface Bin {
  readonly size: number;
  /** A stack of slot numbers. */
  readonly free: Int32Array;
  freeCount: number;
}

const ALIGNMENT = 8;

export function slotStride(size: number): number {
  return Math.ceil(size / ALIGNMENT) * ALIGNMENT;
}

/** Numbered slots of a few sizes, carved from one allocation. Taking and freeing do not depend on their number. */
export class Bins {
  readonly #bins: Bin[] = [];
  readonly #slots: { readonly memory: Uint8Array; readonly bin: Bin; taken: boolean }[] = [];

  constructor(configs: readonly BinConfig[]) {
    const arena = new ArrayBuffer(configs.reduce((sum, { size, count }) => sum + slotStride(size) * count, 0));
    let offset = 0;
    for (const { size, count } of configs.toSorted((a, b) => a.size - b.size)) {
      const bin = { size, free: new Int32Array(count), freeCount: count };
      this.#bins.push(bin);
      for (let i = 0; i < count; i++, offset += slotStride(size)) {
        bin.free[i] = this.#slots.push({ memory: new Uint8Array(arena, offset, size), bin, taken: false }) - 1;
      }
    }
  }

  get total(): number {
    return this.#slots.length;
  }

  /** Whether any request that the bins can ever meet would be met now. */
  get canServeAnySize(): boolean {
    return this.#find(this.#bins.at(-1)!.size) !== undefined;
  }

  /** A slot from the smallest bin that fits and has one free. */
  take(size: number): number | undefined {
    const bin = this.#find(size);
    if (!bin) return undefined;
    const slot = bin.free[--bin.freeCount]!;
    this.#slots[slot]!.taken = true;
    return slot;
  }

  free(slot: number): void {
    const entry = this.#slots[slot]!;
    entry.taken = false;
    entry.bin.free[entry.bin.freeCount++] = slot;
  }

  isTaken(slot: number): boolean {
    return this.#slots[slot]!.taken;
  }

  memory(slot: number): Uint8Array {
    return this.#slots[slot]!.memory;
  }

  #find(size: number): Bin | undefined {
    for (const bin of this.#bins) if (bin.size >= size && bin.freeCount > 0) return bin;
    return undefined;
  }
}
