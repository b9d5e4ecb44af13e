import { z } from 'zod';
import {
  BufferSend,
  DpSend,
  FwBuffer,
  Sched,
  U32,
  U64,
  channel,
  command,
  defineComponent,
  event,
  input,
  output,
  type BufferPool,
} from '../../../framework/index.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { reportChanges, telemetryMs } from '../../common/telemetry-period.js';

const MiB = 1024 * 1024;
const onChange = { update: 'on change' } as const;

export const DpManager = defineComponent({
  name: 'Svc.DpManager',
  description: 'Passes the data products of all producers on to the writer, within a budget of memory.',
  kind: 'passive',
  runLevel: RUN_LEVEL.service,
  config: z.object({
    maxBytes: z
      .int()
      .min(1)
      .default(32 * MiB),
    telemetryMs,
  }),
  inputs: { productSendIn: input.sync(DpSend), schedIn: input.sync(Sched) },
  outputs: { productSendOut: output(BufferSend) },
  commands: { CLEAR_EVENT_THROTTLE: command() },
  events: {
    BufferAllocationFailed: event(
      'WARNING_HI',
      'There is no memory for a product of the container 0x{x}, so it is lost',
      { id: U32 },
      { throttle: 10 },
    ),
  },
  telemetry: {
    NumSuccessfulAllocations: channel(U32, onChange),
    NumFailedAllocations: channel(U32, onChange),
    NumDataProducts: channel(U32, onChange),
    NumBytes: channel(U64, onChange),
  },
}).implement(({ config, clock, out, log, tlm, reportDrop, signalRoom }) => {
  let passed = 0;
  let passedBytes = 0n;
  let refused = 0;
  /** The memory of the products that have been passed on and not yet released. */
  let heldBytes = 0;

  /** The last product may go over the budget. Otherwise a sender could not tell from `writable` that its own will fit. */
  const hasMemory = (): boolean => heldBytes < config.maxBytes;

  /** The same bytes, counted against the budget until their last owner releases them. */
  function lend(buffer: FwBuffer): FwBuffer {
    const { capacity } = buffer;
    const pool: BufferPool = {
      reclaim() {
        heldBytes -= capacity;
        buffer.release();
        signalRoom();
      },
      releasedTwice: () => buffer.release(),
    };
    heldBytes += capacity;
    return new FwBuffer(buffer.memory, buffer.size, pool);
  }

  function report(): void {
    tlm.NumSuccessfulAllocations(passed >>> 0);
    tlm.NumFailedAllocations(refused >>> 0);
    tlm.NumDataProducts(passed >>> 0);
    tlm.NumBytes(passedBytes);
  }
  const reportIfChanged = reportChanges(clock, config.telemetryMs, () => passed + refused, report);

  return {
    inputs: {
      productSendIn({ id, buffer }) {
        if (hasMemory()) {
          passed++;
          passedBytes += BigInt(buffer.size);
          out.productSendOut({ buffer: lend(buffer) });
          return;
        }
        refused++;
        buffer.release();
        log.BufferAllocationFailed({ id });
        reportDrop({ port: 'productSendIn', unit: 'product', reason: 'those that wait to be written fill maxBytes' });
      },
      schedIn: report,
    },
    hasRoom: { productSendIn: () => hasMemory() && out.productSendOut.writable },
    commands: {
      CLEAR_EVENT_THROTTLE() {
        log.BufferAllocationFailed.resetThrottle();
        return 'OK';
      },
    },
    stop: reportIfChanged,
  };
});
