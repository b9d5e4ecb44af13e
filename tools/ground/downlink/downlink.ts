import { z } from 'zod';
import { reasonOf } from '../../../components/os/disk/disk-errors.js';
import { readFilePacket, type FilePacket } from '../../../components/services/files/file-packets.js';
import type { Dictionary } from '../../../framework/dictionary/dictionary.js';
import {
  Com,
  U32,
  defineComponent,
  event,
  input,
  string,
  type Component,
  type Context,
} from '../../../framework/index.js';
import { ProgressEvent, fileName, reason, seldom, type Progress } from '../progress.js';
import { IncomingFile } from './incoming-file.js';

type Start = Extract<FilePacket, { kind: 'START' }>;

export type DownlinkNews = { readonly source: string; readonly destination: string } & (
  | { readonly kind: 'started' }
  | { readonly kind: 'progress'; readonly progress: Progress }
  | { readonly kind: 'stored'; readonly path: string }
  | { readonly kind: 'failed'; readonly text: string }
);

const path = string(4096);

const Downlink = defineComponent({
  name: 'Ground.Downlink',
  description: 'Stores the files that the vehicle sends, inside one folder.',
  kind: 'active',
  config: z.object({
    folder: z.string().min(1, 'cannot be empty').default('downlink'),
    maxFileBytes: z
      .int()
      .min(0)
      .max(0xffff_ffff)
      .default(2 ** 30),
  }),
  inputs: { comIn: input.async(Com) },
  events: {
    Started: event('ACTIVITY_LO', 'Receiving {} bytes as {}', { totalBytes: U32, fileName }),
    Progress: ProgressEvent,
    Stored: event('ACTIVITY_HI', 'Stored {} bytes in {}', { bytes: U32, path }),
    PartStored: event('ACTIVITY_HI', 'Stored {} of {} bytes in {}', { bytes: U32, totalBytes: U32, path }),
    Failed: event('WARNING_HI', 'Discarded {}: {}', { fileName, reason }),
  },
});

export type DownlinkContext = Context<typeof Downlink.spec>;

/** `onMade` is called when the topology starts, and gives the listener for what becomes of each file. */
export function downlinkFor(
  { wire }: Dictionary,
  onMade: (context: DownlinkContext) => (news: DownlinkNews) => void,
): Component {
  return Downlink.implement((context) => {
    const { config, clock, disk, log, reportDrop } = context;
    const tell = onMade(context);
    let open: { start: Start; file: IncomingFile; logProgress: (progress: Progress) => void } | undefined;

    function fail({ source, destination }: Start, text: string): void {
      log.Failed({ fileName: destination, reason: text });
      tell({ kind: 'failed', source, destination, text });
    }

    async function discard(text: string): Promise<void> {
      if (!open) return;
      const { start, file } = open;
      open = undefined;
      await file.abandon();
      fail(start, text);
    }

    async function begin(start: Start): Promise<void> {
      const { source, destination, size } = start;
      await discard('another file began before its end');
      tell({ kind: 'started', source, destination });
      try {
        if (size > config.maxFileBytes) throw new Error(`it has ${size} bytes, over maxFileBytes`);
        const file = await IncomingFile.begin(disk, config.folder, start);
        const logProgress = seldom(clock, (progress) => log.Progress({ fileName: destination, ...progress }));
        open = { start, file, logProgress };
        log.Started({ fileName: destination, totalBytes: size });
      } catch (error) {
        fail(start, reasonOf(error));
      }
    }

    async function carryOn(packet: Exclude<FilePacket, Start>): Promise<void> {
      if (!open) return reportDrop({ port: 'comIn', unit: 'packet', reason: 'no downlink is in progress' });
      const { start, file, logProgress } = open;
      const { source, destination, size: totalBytes } = start;
      if (packet.kind === 'CANCEL') return discard('the vehicle canceled it');
      if (packet.kind === 'DATA') {
        await file.add(packet);
        const progress = { bytes: file.bytes, totalBytes };
        logProgress(progress);
        return tell({ kind: 'progress', source, destination, progress });
      }
      const { path, isWhole } = await file.end(packet);
      open = undefined;
      if (isWhole) {
        log.Stored({ bytes: totalBytes, path });
        tell({ kind: 'stored', source, destination, path });
      } else {
        log.PartStored({ bytes: file.bytes, totalBytes, path });
        tell({ kind: 'failed', source, destination, text: 'the vehicle sent only a part of it' });
      }
    }

    return {
      inputs: {
        async comIn({ data }) {
          let packet: FilePacket;
          try {
            packet = readFilePacket(wire, data);
          } catch (error) {
            return reportDrop({ port: 'comIn', unit: 'packet', reason: 'bad file packet', detail: reasonOf(error) });
          }
          if (packet.kind === 'START') await begin(packet);
          else await carryOn(packet).catch((error: unknown) => discard(reasonOf(error)));
        },
      },
      stop: () => discard('the ground stopped'),
    };
  });
}
