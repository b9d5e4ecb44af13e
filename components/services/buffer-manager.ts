import { z } from 'zod';
import {
  BufferGet,
  BufferSend,
  FwBuffer,
  Sched,
  U32,
  channel,
  defineComponent,
  defineEnum,
  event,
  input,
  type BufferPool,
} from '../../framework/index.js';
import { BlockPool } from '../../framework/containers/index.js';
import { RUN_LEVEL } from '../common/run-levels.js';
import { reportChanges, telemetryMs } from '../common/telemetry-period.js';
import { throttle } from '../common/throttle.js';

const MAX_BYTES = 2 ** 30;
const MAX_BUFFERS = 1_000_000;

const bytesOf = ({ size, count }: { size: number; count: number }): number => Math.ceil(size / 8) * 8 * count;

const bins = z
  .array(z.object({ size: z.int().min(1).max(MAX_BYTES), count: z.int().min(1).max(MAX_BUFFERS) }))
  .min(1, 'needs at least one bin')
  .max(32, 'can have at most 32 bins')
  .refine((all) => all.reduce((sum, { count }) => sum + count, 0) <= MAX_BUFFERS, `holds over ${MAX_BUFFERS} buffers`)
  .refine((all) => all.reduce((sum, bin) => sum + bytesOf(bin), 0) <= MAX_BYTES, 'holds over 1 GiB')
  .default([
    { size: 2048, count: 64 },
    // Room for the largest hub message.
    { size: 66 * 1024, count: 16 },
  ]);

const BadReturn = defineEnum('Svc.BufferManager.BadReturn', ['DOUBLE', 'STALE', 'FOREIGN']);

export const BufferManager = defineComponent({
  name: 'Svc.BufferManager',
  description: 'Lends buffers from memory that is allocated once, at start-up.',
  kind: 'passive',
  runLevel: RUN_LEVEL.pool,
  config: z.object({ bins, telemetryMs }),
  inputs: {
    bufferGetCallee: input.sync(BufferGet),
    bufferSendIn: input.sync(BufferSend),
    schedIn: input.sync(Sched),
  },
  events: {
    NoBuffsAvailable: event('WARNING_HI', 'No buffer of {} bytes is free', { size: U32 }, { throttle }),
    BadReturn: event('WARNING_HI', 'Ignored a {} return of a buffer', { kind: BadReturn }, { throttle }),
    BuffersOutstanding: event('WARNING_LO', '{} buffer(s) were never returned', { count: U32 }),
    NullEmptyBuffer: event('DIAGNOSTIC', 'An empty buffer was returned', {}, { throttle }),
  },
  telemetry: {
    TotalBuffs: channel(U32),
    CurrBuffs: channel(U32),
    HiBuffs: channel(U32),
    NoBuffs: channel(U32, { limits: { high: { red: 1 } } }),
    EmptyBuffs: channel(U32, { update: 'on change' }),
  },
}).implement(({ config, clock, log, tlm, signalRoom }) => {
  let inUse = 0;
  let highWater = 0;
  let failures = 0;
  let emptyReturns = 0;
  let changes = 0;

  const memory = new Uint8Array(config.bins.reduce((sum, bin) => sum + bytesOf(bin), 0));
  let carved = 0;
  /** Smallest first. */
  const bins = config.bins
    .toSorted((a, b) => a.size - b.size)
    .map(({ size, count }) => {
      const start = carved;
      carved += bytesOf({ size, count });
      const blocks = new BlockPool(count, size, memory.subarray(start, carved));
      const pool: BufferPool = {
        reclaim(slot) {
          blocks.releaseIndex(slot);
          inUse--;
          changes++;
          signalRoom();
        },
        releasedTwice: (slot) => log.BadReturn({ kind: blocks.isAcquired(slot) ? 'STALE' : 'DOUBLE' }),
      };
      return { size, blocks, pool };
    });
  const total = config.bins.reduce((sum, { count }) => sum + count, 0);
  const largest = bins.at(-1)!.size;

  function binFor(size: number): (typeof bins)[number] | undefined {
    return bins.find((bin) => bin.size >= size && !bin.blocks.full);
  }

  function refuse(size: number): FwBuffer {
    if (size !== size >>> 0) throw new RangeError(`size: ${size} is not a number of bytes`);
    changes++;
    failures++;
    log.NoBuffsAvailable({ size });
    return FwBuffer.empty();
  }

  function isOwn({ pool }: FwBuffer): boolean {
    for (const bin of bins) if (bin.pool === pool) return true;
    return false;
  }

  /** No fault, since a failed request and the end of a connection both give an empty buffer. */
  function noteEmptyReturn(): void {
    emptyReturns++;
    changes++;
    log.NullEmptyBuffer();
  }

  function report(): void {
    tlm.TotalBuffs(total);
    tlm.CurrBuffs(inUse);
    tlm.HiBuffs(highWater);
    tlm.NoBuffs(failures >>> 0);
    tlm.EmptyBuffs(emptyReturns >>> 0);
  }
  const reportIfChanged = reportChanges(clock, config.telemetryMs, () => changes, report);

  return {
    inputs: {
      bufferGetCallee({ size }) {
        const bin = size === size >>> 0 ? binFor(size) : undefined;
        if (!bin) return refuse(size);
        changes++;
        inUse++;
        if (inUse > highWater) highWater = inUse;
        const slot = bin.blocks.acquireIndex()!;
        return new FwBuffer(bin.blocks.at(slot), size, bin.pool, slot);
      },
      bufferSendIn({ buffer }) {
        const isEmptyBuffer = buffer.pool === undefined && buffer.capacity === 0;
        if (isEmptyBuffer) noteEmptyReturn();
        else if (!isOwn(buffer) && !buffer.remote) log.BadReturn({ kind: 'FOREIGN' });
        // A foreign buffer goes back to its own pool.
        buffer.release();
      },
      schedIn: report,
    },
    hasRoom: { bufferGetCallee: () => binFor(largest) !== undefined },
    stop() {
      reportIfChanged();
      if (inUse > 0) log.BuffersOutstanding({ count: inUse });
    },
  };
});
