import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { z } from 'zod';
import { U32, bool, channel, command, defineComponent, string, type CommandStatus } from '../../../framework/index.js';
import { pingOutput } from '../../common/ping.js';
import { confine } from '../../os/disk/confinement.js';
import { reasonOf, systemError } from '../../os/disk/disk-errors.js';
import { blocksAt, withFile } from '../../os/disk/open-files.js';
import { errorCode } from '../../os/error-code.js';
import { counterOn } from '../counter.js';
import { directPingInput } from '../direct-ping.js';
import { DiskPing } from './disk-ping.js';
import { directoryStatusOf, fileStatusOf, fileSystemStatusOf } from '../os-status.js';
import { root } from '../storage-names.js';
import { fileManagerEvents } from './file-manager-events.js';

const path = string(200);
const MAX_LISTED = 256;
const MAX_REWRITTEN_BYTES = 16 * 1024 * 1024;
/** The failures to write a second copy of a file that need not stop an append in place. */
const NO_SECOND_COPY = new Set(['ENOSPC', 'EDQUOT', 'EACCES']);

interface Operation {
  readonly verb: string;
  readonly fileName: string;
  readonly run: () => Promise<void>;
  /** Logs F´'s event for its failure. */
  readonly failed: (error: unknown) => void;
}

export const FileManager = defineComponent({
  name: 'Svc.FileManager',
  description: 'Lets the ground manage the files in one folder.',
  kind: 'active',
  advisoryPing: true,
  config: z.object({ root }),
  inputs: directPingInput,
  outputs: pingOutput,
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
  events: fileManagerEvents,
  telemetry: { CommandsExecuted: channel(U32), Errors: channel(U32) },
}).implement(({ config, out, log, tlm, disk, stopping }) => {
  const diskPing = new DiskPing(out.pingOut);
  const target = (name: string): Promise<string> => confine(disk, config.root, name);
  const entry = (name: string): Promise<string> => confine(disk, config.root, name, 'entry');
  const countSuccess = counterOn(tlm.CommandsExecuted);
  const countError = counterOn(tlm.Errors);

  async function attempt({ verb, fileName, run, failed }: Operation): Promise<CommandStatus> {
    try {
      await diskPing.during(disk.makeFolders(config.root).then(run));
      countSuccess();
      return 'OK';
    } catch (error) {
      failed(error);
      log.OperationFailed({ operation: verb, fileName, reason: reasonOf(error) });
      countError();
      return 'EXECUTION_ERROR';
    }
  }

  async function* joined(paths: string[]): AsyncGenerator<Uint8Array> {
    for (const path of paths) {
      for await (const block of blocksAt(disk, path, stopping)) {
        diskPing.advanced();
        yield block;
      }
    }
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

  async function create(dirName: string): Promise<void> {
    const folder = await target(dirName);
    if (await disk.entry(folder)) throw systemError('EEXIST');
    await disk.makeFolders(folder);
  }

  async function move(sourceFileName: string, destFileName: string): Promise<void> {
    const from = await entry(sourceFileName);
    const to = await entry(destFileName);
    if (!(await disk.entry(dirname(to)))) throw new Error("the destination's folder does not exist");
    // Between file systems it is a copy, which can rightly take long.
    diskPing.stopWaiting();
    await disk.move(from, to, { signal: stopping });
  }

  async function list(dirName: string): Promise<void> {
    const folder = await target(dirName);
    const names = await disk.list(folder);
    for (const name of names.slice(0, MAX_LISTED)) {
      const found = await disk.entry(join(folder, name));
      diskPing.advanced();
      if (found?.kind === 'folder') log.DirectoryListingSubdir({ dirName, subdirName: name });
      else log.DirectoryListing({ dirName, fileName: name, fileSize: BigInt(found?.size ?? 0) });
    }
    log.ListDirectorySucceeded({ dirName, fileCount: names.length, listed: Math.min(names.length, MAX_LISTED) });
  }

  async function crcOf(fileName: string): Promise<number> {
    let crc = 0;
    for await (const block of joined([await target(fileName)])) crc = crc32(block, crc);
    return crc;
  }

  return {
    inputs: { pingIn: ({ key }) => diskPing.ping(key) },
    commands: {
      CreateDirectory({ dirName }) {
        log.CreateDirectoryStarted({ dirName });
        return attempt({
          verb: 'create',
          fileName: dirName,
          async run() {
            await create(dirName);
            log.CreateDirectorySucceeded({ dirName });
          },
          failed: (error) => log.DirectoryCreateError({ dirName, status: fileSystemStatusOf(error) }),
        });
      },
      MoveFile(args) {
        log.MoveFileStarted(args);
        return attempt({
          verb: 'move',
          fileName: args.sourceFileName,
          async run() {
            await move(args.sourceFileName, args.destFileName);
            log.MoveFileSucceeded(args);
          },
          failed: (error) => log.FileMoveError({ ...args, status: fileSystemStatusOf(error) }),
        });
      },
      RemoveDirectory({ dirName }) {
        log.RemoveDirectoryStarted({ dirName });
        return attempt({
          verb: 'remove',
          fileName: dirName,
          async run() {
            await disk.removeFolder(await entry(dirName));
            log.RemoveDirectorySucceeded({ dirName });
          },
          failed: (error) => log.DirectoryRemoveError({ dirName, status: fileSystemStatusOf(error) }),
        });
      },
      async RemoveFile({ fileName, ignoreErrors }) {
        log.RemoveFileStarted({ fileName });
        const status = await attempt({
          verb: 'remove',
          fileName,
          async run() {
            await disk.remove(await entry(fileName));
            log.RemoveFileSucceeded({ fileName });
          },
          failed: (error) => log.FileRemoveError({ fileName, status: fileSystemStatusOf(error) }),
        });
        return ignoreErrors ? 'OK' : status;
      },
      AppendFile(args) {
        log.AppendFileStarted(args);
        return attempt({
          verb: 'append',
          fileName: args.source,
          async run() {
            await append(await target(args.source), await target(args.target));
            log.AppendFileSucceeded(args);
          },
          failed: (error) => log.AppendFileFailed({ ...args, status: fileSystemStatusOf(error) }),
        });
      },
      FileSize({ fileName }) {
        log.FileSizeStarted({ fileName });
        return attempt({
          verb: 'measure',
          fileName,
          run: async () => log.FileSizeSucceeded({ fileName, size: BigInt(await sizeOf(fileName)) }),
          failed: (error) => log.FileSizeError({ fileName, status: fileSystemStatusOf(error) }),
        });
      },
      ListDirectory({ dirName }) {
        log.ListDirectoryStarted({ dirName });
        return attempt({
          verb: 'list',
          fileName: dirName,
          run: () => list(dirName),
          failed: (error) => log.ListDirectoryError({ dirName, status: directoryStatusOf(error) }),
        });
      },
      CalculateCrc({ filename: fileName }) {
        log.CalculateCrcStarted({ fileName });
        return attempt({
          verb: 'read',
          fileName,
          run: async () => log.CalculateCrcSucceeded({ fileName, crc: await crcOf(fileName) }),
          failed: (error) => log.CalculateCrcFailed({ fileName, status: fileStatusOf(error) }),
        });
      },
    },
  };
});
