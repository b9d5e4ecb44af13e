import { z } from 'zod';
import { LogText, defineComponent, event, input, string } from '../../../framework/index.js';
import { escapeControls } from '../../../framework/io/index.js';
import { RUN_LEVEL } from '../../common/run-levels.js';
import { filePath } from '../../common/settings.js';
import { reasonOf, unlessMissing } from '../../os/disk/disk-errors.js';
import { followed, withFile } from '../../os/disk/open-files.js';
import { RecordBatches, countFitting } from '../record-batches.js';
import { reason } from '../storage-names.js';

const NEWLINE = 0x0a;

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
}).implement(({ config, topology, internal, log, disk, reportDrop }) => {
  const names = new Map(
    topology.instances.flatMap(({ name, events }) => events.map((e) => [e.id, `${name}.${e.name}`] as const)),
  );
  let lost = 0;
  let endIsChecked = false;

  /** Ends the line that a power cut left unfinished, so that the next one is not joined to it. */
  async function endLastLine(path: string): Promise<void> {
    const [last] = await withFile(disk.open(path, 'read'), (file) => file.read(file.size - 1, 1));
    if (last !== NEWLINE) await disk.appendFile(path, '\n');
  }

  /** Writes the first of `lines`, as many as the file has room for, and gives their number. */
  async function writeSome(lines: Uint8Array[]): Promise<number> {
    const path = await followed(disk, config.file!);
    const entry = await disk.entry(path);
    const size = entry?.kind === 'file' ? entry.size : 0;
    if (size > 0 && !endIsChecked) await endLastLine(path);
    endIsChecked = true;
    const count = countFitting(lines, size, config.maxFileBytes);
    if (count > 0) await disk.appendFile(path, Buffer.concat(lines.slice(0, count)));
    else await unlessMissing(disk.move(path, `${path}.1`));
    return count;
  }

  const batches = new RecordBatches(async (lines) => {
    try {
      while (lines.length > 0) lines.splice(0, await writeSome(lines));
      reportLost();
    } catch (error) {
      if (lost === 0) log.WriteFailed({ reason: reasonOf(error) });
      lost += lines.length;
    }
  });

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
    internal: { write: ({ line }) => batches.add(Buffer.from(line)) },
    async stop() {
      await batches.written();
      reportLost();
    },
  };
});
