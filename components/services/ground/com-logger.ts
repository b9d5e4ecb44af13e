import { join } from 'node:path';
import { z } from 'zod';
import { Com, command, defineComponent, event, input } from '../../../framework/index.js';
import { writeUnsigned } from '../../common/big-endian.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { diskOf, reasonOf, withFile, type OpenFile } from '../../os/disk/disk.js';
import { dataPath, fileName, reason } from '../storage-names.js';

export const ComLogger = defineComponent({
  name: 'Svc.ComLogger',
  description: 'Writes packets to files of a bounded size and number.',
  kind: 'active',
  runLevel: RUN_LEVEL.service,
  queueDepth: 1024,
  config: z.object({
    folder: dataPath('com'),
    maxFileBytes: z.int().min(1).default(10_000_000),
    maxFiles: z.int().min(1).max(100_000).default(100),
    storeLength: z.boolean().default(true),
  }),
  inputs: { comIn: input.async(Com) },
  commands: { CloseFile: command() },
  events: {
    FileWriteError: event(
      'WARNING_HI',
      'Cannot write {}: {}',
      { file: fileName, reason },
      { throttle: { count: 5, everyMs: 10_000 } },
    ),
    FileClosed: event('DIAGNOSTIC', 'Closed {}', { file: fileName }),
    FileRemoved: event('ACTIVITY_LO', 'Removed the oldest log, {}', { file: fileName }),
  },
}).implement((context) => {
  const { name, config, log, clock, reportDrop } = context;
  const disk = diskOf(context);
  const isOwn = (file: string): boolean =>
    file.startsWith(`${name}_`) && /^\d+_\d{10}_\d{6}\.com$/.test(file.slice(name.length + 1));
  let current: { file: string; handle: OpenFile; size: number } | undefined;
  let latest = 0;

  async function open(): Promise<NonNullable<typeof current>> {
    await disk.makeFolders(config.folder);
    const old = (await disk.list(config.folder)).filter(isOwn).sort();
    for (const file of old.slice(0, Math.max(0, old.length + 1 - config.maxFiles))) {
      await disk.remove(join(config.folder, file));
      log.FileRemoved({ file });
    }
    const { base, seconds, microseconds } = clock.time();
    // Two files can begin within one tick of the clock.
    latest = Math.max(latest + 1, seconds * 1e6 + microseconds);
    const digits = String(latest).padStart(16, '0');
    const file = `${name}_${base}_${digits.slice(0, 10)}_${digits.slice(10)}.com`;
    return { file, handle: await disk.open(join(config.folder, file), 'create'), size: 0 };
  }

  async function close(): Promise<'OK'> {
    const closing = current;
    current = undefined;
    if (closing) await withFile(Promise.resolve(closing.handle), (file) => file.sync());
    if (closing) log.FileClosed(closing);
    return 'OK';
  }

  return {
    inputs: {
      async comIn({ data }) {
        const record = config.storeLength ? Buffer.concat([new Uint8Array(2), data]) : data;
        if (config.storeLength) writeUnsigned(record, 0, 2, data.length);
        try {
          if (current && current.size + record.length > config.maxFileBytes) await close();
          current ??= await open();
          await current.handle.write(current.size, record);
          current.size += record.length;
        } catch (error) {
          log.FileWriteError({ file: current?.file ?? config.folder, reason: reasonOf(error) });
          reportDrop({ port: 'comIn', unit: 'packet', reason: 'it could not be written' });
        }
      },
    },
    commands: { CloseFile: close },
    stop: close,
  };
});
