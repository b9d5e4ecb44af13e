/** Takes messages, which are written in place. */
export interface Writer {
  /** The largest message that it can ever take. */
  readonly maxBytes: number;
  /** Memory for the next message, or undefined if there is no room. Another call gives up the earlier memory. */
  allocate(size: number): Uint8Array | undefined;
  /** Makes the allocated memory a message, or only its first `size` bytes. */
  commit(size?: number): void;
  /** Passes on whatever it has been holding back. */
  flush(): void;
}

/** Gives messages, which are read in place. */
export interface Reader {
  /** The oldest message, valid until it is released. */
  peek(): Uint8Array | undefined;
  release(): void;
}

/** Copies `data` into a message. Returns false if there is no room. */
export function writeMessage(writer: Writer, data: Uint8Array): boolean {
  const memory = writer.allocate(data.length);
  if (!memory) return false;
  memory.set(data);
  writer.commit(data.length);
  return true;
}

/**
 * Moves up to `max` messages, and returns how many. One that finds no room stays in `reader`. So does one that can
 * never fit, for which this throws a RangeError.
 */
export function forward(reader: Reader, writer: Writer, max = Infinity): number {
  if ((reader as object) === writer) throw new RangeError('A queue cannot be forwarded to itself');
  let moved = 0;
  try {
    for (; moved < max; moved++) {
      const message = reader.peek();
      if (!message) break;
      if (message.length > writer.maxBytes)
        throw new RangeError(
          `A message of ${message.length} bytes can never fit a writer that takes ${writer.maxBytes}`,
        );
      if (!writeMessage(writer, message)) break;
      reader.release();
    }
  } finally {
    if (moved > 0) writer.flush();
  }
  return moved;
}

export const NOTHING_ALLOCATED = -1;

export function requireSize(size: number): void {
  if (!Number.isInteger(size) || size < 0) throw new RangeError(`${String(size)} is not a number of bytes`);
}

export function requireAllocated(size: number, allocated: number): void {
  if (allocated === NOTHING_ALLOCATED) throw new Error('commit() needs an allocate() that succeeded before it');
  requireSize(size);
  if (size > allocated) throw new RangeError(`Cannot commit ${size} bytes of the ${allocated} that were allocated`);
}
