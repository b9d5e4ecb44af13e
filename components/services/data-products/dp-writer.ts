import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { z } from 'zod';
import {
  BufferSend,
  DamagedProduct,
  Sched,
  U32,
  U64,
  channel,
  checkProductSize,
  command,
  defineComponent,
  event,
  input,
  output,
  productBytes,
  productDataAt,
  readProductHeader,
  type FwBuffer,
  type ProductHeader,
} from '../../../framework/index.js';
import { writeUnsigned } from '../../common/big-endian.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { reportChanges, telemetryMs } from '../../common/telemetry-period.js';
import { reasonOf } from '../../os/disk/disk-errors.js';
import { fileName as file, reason } from '../storage-names.js';
import { DpWritten, fileCount, folderKeys, productName } from './product-files.js';
import { ProductStore, StoreFull } from './product-store.js';

const MiB = 1024 * 1024;
const INTERRUPTED = 'a crash cut it short, and took any that waited behind it';
const throttled = { throttle: 10 };
const onChange = { update: 'on change' } as const;
const sizes = { bufferSize: U64, minSize: U32 };

export const DpWriter = defineComponent({
  name: 'Svc.DpWriter',
  description: 'Writes each data product to a file, and keeps their folder within its limits.',
  kind: 'active',
  runLevel: RUN_LEVEL.service,
  config: z.object({
    ...folderKeys,
    maxBytes: z
      .int()
      .min(1)
      .default(64 * MiB),
    maxFiles: fileCount,
    onFull: z.enum(['drop-newest', 'drop-oldest']).default('drop-newest'),
    telemetryMs,
  }),
  inputs: { bufferSendIn: input.async(BufferSend), schedIn: input.sync(Sched) },
  outputs: { dpWrittenOut: output(DpWritten, { optional: true }) },
  internal: { open: input.internal({}, { depth: 1 }) },
  commands: { CLEAR_EVENT_THROTTLE: command({}, { kind: 'sync' }) },
  events: {
    InvalidBuffer: event('WARNING_HI', 'A product came in a buffer that is not valid', {}, throttled),
    BufferTooSmallForPacket: event('WARNING_HI', 'A product has {} bytes, and the smallest has {}', sizes, throttled),
    InvalidHeaderHash: event(
      'WARNING_HI',
      'The header of a product of {} bytes has the CRC 0x{x}, but its bytes give 0x{x}',
      { bufferSize: U64, storedHash: U32, computedHash: U32 },
      throttled,
    ),
    InvalidHeader: event('WARNING_HI', 'Cannot read a product of {} bytes: {}', { bufferSize: U64, reason }, throttled),
    BufferTooSmallForData: event('WARNING_HI', 'A product has {} bytes, and its header promises {}', sizes, throttled),
    FileWriteError: event('WARNING_HI', 'Lost the product {}: {}', { file, reason }, { ...throttled, id: 6 }),
    FileWritten: event('ACTIVITY_LO', 'Wrote {} bytes to {}', { bytes: U32, file }),
    StorageFull: event('WARNING_HI', 'There is no room for {}: {}', { file, reason }, throttled),
    ProductDiscarded: event('WARNING_HI', 'Removed {} to make room, before it was sent', { file }, throttled),
  },
  telemetry: {
    NumBuffersReceived: channel(U32, onChange),
    NumBytesWritten: channel(U64, onChange),
    NumSuccessfulWrites: channel(U32, onChange),
    NumFailedWrites: channel(U32, onChange),
    NumErrors: channel(U32, onChange),
    NumDiscarded: channel(U32, { ...onChange, description: 'Products that were removed before they were sent' }),
    StoredFiles: channel(U32, {
      ...onChange,
      description: 'The products in the folder at the start or the latest write',
    }),
    StoredBytes: channel(U64, { ...onChange, description: 'Their size' }),
  },
}).implement(({ config, wire, disk, clock, out, internal, log, tlm, reportDrop }) => {
  const counts = { written: 0, failed: 0, invalid: 0, discarded: 0 };
  let bytesWritten = 0n;
  const groundPath = (name: string): string => `${config.folder}/${name}`;
  const countLoss = (reason: string): void => reportDrop({ port: 'bufferSendIn', unit: 'product', reason });

  const store = new ProductStore({
    ...config,
    folder: join(config.root, config.folder),
    disk,
    clock,
    wire,
    onDiscard(name) {
      counts.discarded++;
      log.ProductDiscarded({ file: groundPath(name) });
      countLoss('it gave way to a newer one before it was sent');
    },
    onInterrupted(name) {
      counts.failed++;
      log.FileWriteError({ file: groundPath(name), reason: INTERRUPTED });
      countLoss(INTERRUPTED);
    },
  });

  function logDamage({ fault, wanted, found, message }: DamagedProduct, bufferSize: bigint): void {
    if (fault === 'short header') log.BufferTooSmallForPacket({ bufferSize, minSize: productBytes(wire, 0) });
    else if (fault === 'short data') log.BufferTooSmallForData({ bufferSize, minSize: Math.min(wanted, 0xffff_ffff) });
    else if (fault === 'header CRC') log.InvalidHeaderHash({ bufferSize, storedHash: found, computedHash: wanted });
    else log.InvalidHeader({ bufferSize, reason: message });
  }

  /** Undefined, after an event, unless the buffer holds a whole product. */
  function headerIn(buffer: FwBuffer): ProductHeader | undefined {
    if (!buffer.valid) {
      log.InvalidBuffer();
      return undefined;
    }
    try {
      const header = readProductHeader(wire, buffer.data);
      checkProductSize(wire, header, buffer.size);
      return header;
    } catch (error) {
      if (!(error instanceof DamagedProduct)) throw error;
      logDamage(error, BigInt(buffer.size));
      return undefined;
    }
  }

  /** The product without the rest of its buffer. A C++ producer leaves the CRC of its records to the writer. */
  function completed({ dataBytes }: ProductHeader, { data }: FwBuffer): Uint8Array {
    const end = productDataAt(wire) + dataBytes;
    writeUnsigned(data, end, 4, crc32(data.subarray(productDataAt(wire), end)));
    return data.subarray(0, productBytes(wire, dataBytes));
  }

  async function write(header: ProductHeader, product: Uint8Array): Promise<void> {
    const { id, time, priority } = header;
    let file: string;
    try {
      file = groundPath(await store.write(header, product));
    } catch (error) {
      const failure = { file: groundPath(productName(id, time.seconds, time.microseconds)), reason: reasonOf(error) };
      counts.failed++;
      if (error instanceof StoreFull) log.StorageFull(failure);
      else log.FileWriteError(failure);
      countLoss(failure.reason);
      return;
    }
    const size = BigInt(product.length);
    counts.written++;
    bytesWritten += size;
    log.FileWritten({ bytes: product.length, file });
    out.dpWrittenOut({ fileName: file, priority, size });
  }

  const received = (): number => counts.written + counts.failed + counts.invalid;
  function report(): void {
    tlm.NumBuffersReceived(received() >>> 0);
    tlm.NumBytesWritten(bytesWritten);
    tlm.NumSuccessfulWrites(counts.written >>> 0);
    tlm.NumFailedWrites(counts.failed >>> 0);
    tlm.NumErrors((counts.failed + counts.invalid) >>> 0);
    tlm.NumDiscarded(counts.discarded >>> 0);
    tlm.StoredFiles(store.files);
    tlm.StoredBytes(BigInt(store.bytes));
  }
  const reportIfChanged = reportChanges(clock, config.telemetryMs, received, report);

  return {
    inputs: {
      async bufferSendIn({ buffer }) {
        const header = headerIn(buffer);
        if (header) {
          await write(header, completed(header, buffer));
        } else {
          counts.invalid++;
          countLoss('it is not a whole data product');
        }
        buffer.release();
      },
      schedIn: report,
    },
    internal: {
      async open() {
        await store.open();
        report();
      },
    },
    commands: {
      CLEAR_EVENT_THROTTLE() {
        for (const event of Object.values(log)) event.resetThrottle();
        return 'OK';
      },
    },
    // From the queue, so that a large folder does not hold up the start.
    start: () => internal.open(),
    stop: reportIfChanged,
  };
});
