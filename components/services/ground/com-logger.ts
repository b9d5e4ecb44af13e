import { join } from 'node:path';
import { z } from 'zod';
import { Com, U32, command, defineComponent, event, input, type CommandStatus } from '../../../framework/index.js';
import { writeUnsigned } from '../../common/big-endian.js';
import { pingInput, pingOutput } from '../../common/ping.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { throttle } from '../../common/throttle.js';
import { reasonOf } from '../../os/disk/disk-errors.js';
import { errorCode } from '../../os/error-code.js';
import { fileStatusOf } from '../os-status.js';
import { RecordBatches, countFitting } from '../record-batches.js';
import { dataPath, fileName, reason } from '../storage-names.js';

const NOTHING = new Uint8Array(0);
const FAILURES_BEFORE_NEW_FILE = 3;
const STAMPED = /^\d+_(\d{10,})_(\d{6})\.com$/;

/** A log's file, with the microseconds that its name gives. */
interface Stamped {
  readonly file: string;
  readonly stamp: bigint;
}

export const ComLogger = defineComponent({
  name: 'Svc.ComLogger',
  description: 'Writes packets to files of a bounded size and number.',
  kind: 'active',
  runLevel: RUN_LEVEL.service,
  advisoryPing: true,
  queueDepth: 1024,
  config: z.object({
    folder: dataPath('com'),
    maxFileBytes: z.int().min(1).default(10_000_000),
    maxFiles: z.int().min(1).max(100_000).default(100),
    storeLength: z.boolean().default(true),
  }),
  inputs: { comIn: input.async(Com), ...pingInput },
  outputs: pingOutput,
  commands: { CloseFile: command() },
  events: {
    FileWriteError: event('WARNING_HI', 'Cannot write {}: {}', { file: fileName, reason }, { throttle }),
    FileClosed: event('DIAGNOSTIC', 'Closed {}', { file: fileName }),
    FileRemoved: event('ACTIVITY_LO', 'Removed the oldest log, {}', { file: fileName }),
    FileOpenError: event('WARNING_HI', 'Status {} on beginning {}', { errornum: U32, file: fileName }, { throttle }),
  },
}).implement(({ name, config, out, log, clock, disk, reportDrop }) => {
  const pathOf = (file: string): string => join(config.folder, file);
  let current: { readonly file: string; size: number } | undefined;
  let latestStamp = 0n;
  let failuresInARow = 0;

  /** This instance's files, oldest first. */
  async function ownFiles(): Promise<Stamped[]> {
    const own = (await disk.list(config.folder)).flatMap((file) => {
      const digits = file.startsWith(`${name}_`) ? STAMPED.exec(file.slice(name.length + 1)) : null;
      return digits ? [{ file, stamp: BigInt(digits[1]! + digits[2]!) }] : [];
    });
    return own.sort((a, b) => Number(a.stamp - b.stamp));
  }

  /** A name has the time of day, but always comes after the newest so far, since the clock can start over or step back. */
  function nameAfter(newest: Stamped | undefined): string {
    const { base, seconds, microseconds } = clock.time();
    const now = BigInt(seconds) * 1_000_000n + BigInt(microseconds);
    if (newest && newest.stamp > latestStamp) latestStamp = newest.stamp;
    latestStamp = now > latestStamp ? now : latestStamp + 1n;
    const digits = String(latestStamp).padStart(16, '0');
    return `${name}_${base}_${digits.slice(0, -6)}_${digits.slice(-6)}.com`;
  }

  async function removeOld(file: string): Promise<void> {
    try {
      await disk.remove(pathOf(file));
      log.FileRemoved({ file });
    } catch (error) {
      log.FileWriteError({ file, reason: `it is too old to keep, but cannot be removed: ${reasonOf(error)}` });
    }
  }

  async function beginFile(): Promise<NonNullable<typeof current>> {
    await disk.makeFolders(config.folder);
    const old = await ownFiles();
    for (const { file } of old.slice(0, Math.max(0, old.length + 1 - config.maxFiles))) await removeOld(file);
    return { file: nameAfter(old.at(-1)), size: 0 };
  }

  /** Puts the current file safely on the disk. If that fails it stays the current one. */
  async function close(): Promise<void> {
    if (!current) return;
    if (await append(current.file, NOTHING, { create: false, sync: true })) log.FileClosed(current);
    current = undefined;
  }

  /** Gives false if the file has been moved or removed. */
  async function append(
    file: string,
    bytes: Uint8Array,
    options: { create: boolean; sync?: boolean },
  ): Promise<boolean> {
    try {
      await disk.appendFile(pathOf(file), bytes, options);
      return true;
    } catch (error) {
      if (errorCode(error) === 'ENOENT' && !options.create) return false;
      throw error;
    }
  }

  /** Writes the first of `records`, as many as the current file has room for, and gives their number. */
  async function writeSome(records: Uint8Array[]): Promise<number> {
    if (current && countFitting(records, current.size, config.maxFileBytes) === 0) await close();
    current ??= await beginFile();
    const count = countFitting(records, current.size, config.maxFileBytes);
    const bytes = Buffer.concat(records.slice(0, count));
    // A file that has been taken away is not made again, since two files would then have one name.
    if (await append(current.file, bytes, { create: current.size === 0 })) {
      current.size += bytes.length;
      return count;
    }
    current = undefined;
    return 0;
  }

  /** Tries a new file, in case the fault is in the current one alone. If that fails too, the current one stays. */
  async function writeElsewhere(records: Uint8Array[]): Promise<number> {
    const failing = current;
    current = undefined;
    try {
      return await writeSome(records);
    } catch (error) {
      current = failing;
      throw error;
    }
  }

  async function writeNext(records: Uint8Array[]): Promise<number> {
    try {
      const count = await writeSome(records);
      failuresInARow = 0;
      return count;
    } catch (error) {
      // A new file is no help on a full disk, and would cost the oldest log its place.
      if (errorCode(error) !== 'ENOSPC') failuresInARow++;
      if (failuresInARow < FAILURES_BEFORE_NEW_FILE) throw error;
      failuresInARow = 0;
      return writeElsewhere(records);
    }
  }

  function reportFailure(error: unknown): void {
    const file = current?.file ?? config.folder;
    if (!current?.size) log.FileOpenError({ errornum: fileStatusOf(error), file });
    log.FileWriteError({ file, reason: reasonOf(error) });
  }

  const batches = new RecordBatches(async (records) => {
    try {
      while (records.length > 0) records.splice(0, await writeNext(records));
    } catch (error) {
      reportFailure(error);
      reportDrop({ port: 'comIn', unit: 'packet', count: records.length, reason: 'it could not be written' });
    }
  });

  async function finishFile(): Promise<CommandStatus> {
    await batches.written();
    try {
      await close();
      return 'OK';
    } catch (error) {
      reportFailure(error);
      return 'EXECUTION_ERROR';
    }
  }

  return {
    inputs: {
      comIn({ data }) {
        const record = Buffer.concat(config.storeLength ? [new Uint8Array(2), data] : [data]);
        if (config.storeLength) writeUnsigned(record, 0, 2, data.length);
        return batches.add(record);
      },
      pingIn: out.pingOut,
    },
    commands: { CloseFile: finishFile },
    stop: finishFile,
  };
});
