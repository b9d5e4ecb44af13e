import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { z } from 'zod';
import {
  U32,
  U64,
  bool,
  channel,
  command,
  defineComponent,
  event,
  string,
  type CommandStatus,
} from '../../../framework/index.js';
import { confine } from '../../os/disk/confinement.js';
import { reasonOf, systemError } from '../../os/disk/disk-errors.js';
import { blocksAt, withFile } from '../../os/disk/open-files.js';
import { errorCode } from '../../os/error-code.js';
import { fileName, reason, root } from '../storage-names.js';

const path = string(200);
const dirName = fileName;
const MAX_LISTED = 256;
const MAX_REWRITTEN_BYTES = 16 * 1024 * 1024;
/** The failures to write a second copy of a file that need not stop an append in place. */
const NO_SECOND_COPY = new Set(['ENOSPC', 'EDQUOT', 'EACCES']);

export const FileManager = defineComponent({
  name: 'Svc.FileManager',
  description: 'Lets the ground manage the files in one folder.',
  kind: 'active',
  config: z.object({ root }),
  commands: {
    CreateDirectory: command({ dirName: path }),
    MoveFile: command({ sourceFileName: path, destFileName: path }),
    RemoveDirectory: command({ dirName: path }),
    RemoveFile: command({ fileName: path, ignoreErrors: bool }),
    // In F´, opcode 4 runs a shell command.
    AppendFile: command({ source: path, target: path }, { opcode: 5 }),
    FileSize: command({ fileName: path }),
    ListDirectory: command({ dirName: path }),
    CalculateCrc: command({ filename: path }),
  },
  events: {
    OperationFailed: event('WARNING_HI', 'Cannot {} {}: {}', { operation: string(20), fileName, reason }),
    CreateDirectorySucceeded: event('ACTIVITY_HI', 'Created {}', { dirName }),
    MoveFileSucceeded: event('ACTIVITY_HI', 'Moved {} to {}', { sourceFileName: fileName, destFileName: fileName }),
    RemoveDirectorySucceeded: event('ACTIVITY_HI', 'Removed the folder {}', { dirName }),
    RemoveFileSucceeded: event('ACTIVITY_HI', 'Removed {}', { fileName }),
    AppendFileSucceeded: event('ACTIVITY_HI', 'Appended {} to {}', { source: fileName, target: fileName }),
    FileSizeSucceeded: event('ACTIVITY_HI', '{} has {} bytes', { fileName, size: U64 }),
    DirectoryListing: event('ACTIVITY_HI', '{}: {} ({} bytes)', { dirName, fileName, fileSize: U64 }),
    DirectoryListingSubdir: event('ACTIVITY_HI', '{}: {}/', { dirName, subdirName: fileName }),
    ListDirectorySucceeded: event('ACTIVITY_HI', '{} has {} entries, of which {} are listed', {
      dirName,
      fileCount: U32,
      listed: U32,
    }),
    CalculateCrcSucceeded: event('ACTIVITY_HI', '{} has the CRC-32 0x{x}', { fileName, crc: U32 }),
  },
  telemetry: { CommandsExecuted: channel(U32), Errors: channel(U32) },
}).implement(({ config, log, tlm, disk, stopping }) => {
  const target = (name: string): Promise<string> => confine(disk, config.root, name);
  const entry = (name: string): Promise<string> => confine(disk, config.root, name, 'entry');
  let executed = 0;
  let errors = 0;

  async function attempt(operation: string, fileName: string, action: () => Promise<void>): Promise<CommandStatus> {
    try {
      await disk.makeFolders(config.root);
      await action();
      executed++;
      tlm.CommandsExecuted(executed >>> 0);
      return 'OK';
    } catch (error) {
      log.OperationFailed({ operation, fileName, reason: reasonOf(error) });
      errors++;
      tlm.Errors(errors >>> 0);
      return 'EXECUTION_ERROR';
    }
  }

  async function* joined(paths: string[]): AsyncGenerator<Uint8Array> {
    for (const path of paths) yield* blocksAt(disk, path, stopping);
  }

  /** A small file is written anew, which no failure can leave half done. A large one is added to, and cut back. */
  async function append(from: string, to: string): Promise<void> {
    if (!(await disk.entry(dirname(to)))) throw new Error("the target's folder does not exist");
    if (!(await disk.entry(to))) return disk.writeFile(to, joined([from]));
    const size = await withFile(disk.open(to, 'update'), (file) => Promise.resolve(file.size));
    try {
      if (size <= MAX_REWRITTEN_BYTES) return await disk.writeFile(to, joined([to, from]));
    } catch (error) {
      if (!NO_SECOND_COPY.has(errorCode(error))) throw error;
    }
    await disk.appendFile(to, joined([from]), { sync: true });
  }

  async function sizeOf(name: string): Promise<number> {
    return withFile(disk.open(await target(name), 'read'), ({ size }) => Promise.resolve(size));
  }

  return {
    commands: {
      CreateDirectory: (args) =>
        attempt('create', args.dirName, async () => {
          const folder = await target(args.dirName);
          if (await disk.entry(folder)) throw systemError('EEXIST');
          await disk.makeFolders(folder);
          log.CreateDirectorySucceeded(args);
        }),
      MoveFile: (args) =>
        attempt('move', args.sourceFileName, async () => {
          const from = await entry(args.sourceFileName);
          const to = await entry(args.destFileName);
          if (!(await disk.entry(dirname(to)))) throw new Error("the destination's folder does not exist");
          await disk.move(from, to, { signal: stopping });
          log.MoveFileSucceeded(args);
        }),
      RemoveDirectory: (args) =>
        attempt('remove', args.dirName, async () => {
          await disk.removeFolder(await entry(args.dirName));
          log.RemoveDirectorySucceeded(args);
        }),
      async RemoveFile(args) {
        const status = await attempt('remove', args.fileName, async () => {
          await disk.remove(await entry(args.fileName));
          log.RemoveFileSucceeded(args);
        });
        return args.ignoreErrors ? 'OK' : status;
      },
      AppendFile: (args) =>
        attempt('append', args.source, async () => {
          await append(await target(args.source), await target(args.target));
          log.AppendFileSucceeded(args);
        }),
      FileSize: (args) =>
        attempt('measure', args.fileName, async () =>
          log.FileSizeSucceeded({ ...args, size: BigInt(await sizeOf(args.fileName)) }),
        ),
      ListDirectory: ({ dirName }) =>
        attempt('list', dirName, async () => {
          const folder = await target(dirName);
          const names = await disk.list(folder);
          for (const name of names.slice(0, MAX_LISTED)) {
            const found = await disk.entry(join(folder, name));
            if (found?.kind === 'folder') log.DirectoryListingSubdir({ dirName, subdirName: name });
            else log.DirectoryListing({ dirName, fileName: name, fileSize: BigInt(found?.size ?? 0) });
          }
          log.ListDirectorySucceeded({ dirName, fileCount: names.length, listed: Math.min(names.length, MAX_LISTED) });
        }),
      CalculateCrc: ({ filename: fileName }) =>
        attempt('read', fileName, async () => {
          let crc = 0;
          for await (const block of blocksAt(disk, await target(fileName), stopping)) crc = crc32(block, crc);
          log.CalculateCrcSucceeded({ fileName, crc });
        }),
    },
  };
});
