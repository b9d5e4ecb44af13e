import { dirname } from 'node:path';
import { z } from 'zod';
import { LogText, defineComponent, event, input, string } from '../../../framework/index.js';
import { escapeControls } from '../../../framework/io/index.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { filePath } from '../../common/settings.js';
import { diskOf, reasonOf, type OpenFile } from '../../os/disk/disk.js';
import { reason } from '../storage-names.js';

export const TextLogger = defineComponent({
  name: 'Svc.TextLogger',
  description: 'Writes the events of every node to one text file.',
  kind: 'active',
  runLevel: RUN_LEVEL.reporting,
  queueDepth: 4096,
  config: z.object({ file: filePath.optional(), maxFileBytes: z.int().min(4096).default(10_000_000) }),
  inputs: { TextLogger: input.sync(LogText) },
  internal: { write: input.internal({ line: string(0xffff) }) },
  events: { WriteFailed: event('WARNING_HI', 'Cannot write the event log: {}', { reason }) },
}).implement((context) => {
  const { config, topology, internal, log, reportDrop } = context;
  const disk = diskOf(context);
  const names = new Map(
    topology.instances.flatMap(({ name, events }) => events.map((e) => [e.id, `${name}.${e.name}`] as const)),
  );
  let open: { file: OpenFile; size: number } | undefined;
  let lost = 0;

  async function close(): Promise<void> {
    const closing = open;
    open = undefined;
    await closing?.file.close();
  }

  async function append(path: string, line: Uint8Array): Promise<void> {
    if (!open) {
      await disk.makeFolders(dirname(path));
      const file = await disk.open(await disk.realPath(path).catch(() => path), 'extend');
      open = { file, size: file.size };
    }
    if (open.size > 0 && open.size + line.length > config.maxFileBytes) {
      await close();
      await disk.rename(path, `${path}.1`);
      return append(path, line);
    }
    await open.file.write(open.size, line);
    open.size += line.length;
  }

  /** Reports the lost lines once writes work again. While they fail, a report would be one more line to lose. */
  function reportLost(): void {
    reportDrop({ port: 'TextLogger', unit: 'line', count: lost, reason: 'they could not be written' });
    lost = 0;
  }

  return {
    inputs: {
      TextLogger({ id, time, severity, text }) {
        if (config.file === undefined) return;
        const when = new Date(time.seconds * 1000 + time.microseconds / 1000).toISOString();
        internal.write({
          line: `${when} ${severity} ${names.get(id) ?? `0x${id.toString(16)}`} ${escapeControls(text)}\n`,
        });
      },
    },
    internal: {
      write: ({ line }) =>
        append(config.file!, Buffer.from(line)).then(reportLost, (error: unknown) => {
          lost++;
          if (lost === 1) log.WriteFailed({ reason: reasonOf(error) });
        }),
    },
    stop() {
      reportLost();
      return close();
    },
  };
});
