import { FwBuffer } from '../../../framework/types/buffer.js';

function refill(own: unknown, recorded: unknown): void {
  if (own instanceof FwBuffer) {
    if (!(recorded instanceof FwBuffer) || own.released) return;
    if (recorded.released) return own.release();
    own.size = Math.min(recorded.size, own.capacity);
    own.memory.set(recorded.data.subarray(0, own.size));
    return;
  }
  if (typeof own !== 'object' || typeof recorded !== 'object' || !own || !recorded || ArrayBuffer.isView(own)) return;
  for (const [key, member] of Object.entries(recorded)) refill((own as Record<string, unknown>)[key], member);
}

/** Leaves the buffers in today's `args` as the recorded call left its own, and gives that call's result. */
export function refillLent(args: unknown, recorded: unknown): unknown {
  const after = recorded as { readonly value: unknown; readonly args: unknown };
  refill(args, after.args);
  return after.value;
}
