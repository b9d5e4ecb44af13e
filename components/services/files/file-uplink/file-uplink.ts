import { dirname, join } from 'node:path';
import { z } from 'zod';
import {
  BufferSend,
  U32,
  channel,
  defineComponent,
  definePort,
  event,
  input,
  output,
  string,
} from '../../../../framework/index.js';
import { confine } from '../../../os/disk/confinement.js';
import { beginReplacement, diskOf, reasonOf, type Replacement } from '../../../os/disk/disk.js';
import { fileName, reason, root } from '../../storage-names.js';
import { addToChecksum, readFilePacket, type FilePacket } from '../file-packets.js';
import { Coverage } from './coverage.js';

export const FileAnnounce = definePort('Svc.FileAnnounce', { fileName: string(255) });
const throttle = { count: 5, everyMs: 10_000 };

interface Transfer {
  readonly fileName: string;
  readonly size: number;
  readonly file: Replacement;
  readonly coverage: Coverage;
  checksum: number;
  index: number;
  heardAt: number;
}

export const FileUplink = defineComponent({
  name: 'Svc.FileUplink',
  description:
    'Receives files from the ground. A file takes its place only once it is whole and its checksum is right.',
  kind: 'active',
  config: z.object({
    root,
    maxFileBytes: z
      .int()
      .min(0)
      .max(0xffff_ffff)
      .default(2 ** 30),
    timeoutMs: z.int().min(1).max(86_400_000).default(600_000),
  }),
  inputs: { bufferSendIn: input.async(BufferSend) },
  outputs: { fileAnnounce: output(FileAnnounce, { optional: true }) },
  internal: { checkSilence: input.internal({}, { depth: 1 }) },
  events: {
    FileReceived: event('ACTIVITY_HI', 'Received {}', { fileName }),
    BadChecksum: event('WARNING_HI', 'Discarded {}: its checksum is 0x{x}, not 0x{x}', {
      fileName,
      computed: U32,
      read: U32,
    }),
    UplinkFailed: event('WARNING_HI', 'Discarded {}: {}', { fileName, reason }),
    UplinkCanceled: event('ACTIVITY_HI', 'The uplink of {} was canceled', { fileName }),
    PacketOutOfOrder: event(
      'WARNING_LO',
      'Packet {} came after {}',
      { packetIndex: U32, lastPacketIndex: U32 },
      { throttle },
    ),
    DecodeError: event('WARNING_HI', 'Ignored a file packet: {}', { reason }, { throttle }),
  },
  telemetry: { FilesReceived: channel(U32), PacketsReceived: channel(U32), Warnings: channel(U32) },
}).implement((context) => {
  const { name, config, wire, out, internal, log, tlm, clock, reportDrop } = context;
  const disk = diskOf(context);
  const counts = { FilesReceived: 0, PacketsReceived: 0, Warnings: 0 };
  const count = (what: keyof typeof counts): void => {
    counts[what]++;
    tlm[what](counts[what] >>> 0);
  };
  let transfer: Transfer | undefined;

  async function abandon(report: (fileName: string) => void): Promise<void> {
    const ended = transfer;
    transfer = undefined;
    await ended?.file.abandon();
    if (ended) report(ended.fileName);
  }

  function warn(fileName: string, reason: string): void {
    count('Warnings');
    log.UplinkFailed({ fileName, reason });
  }
  const fail = (reason: string): Promise<void> => abandon((fileName) => warn(fileName, reason));

  async function begin({ size, destination: fileName, index }: FilePacket & { kind: 'START' }): Promise<void> {
    await fail('another uplink began before its end');
    try {
      if (size > config.maxFileBytes) throw new Error(`it has ${size} bytes, over maxFileBytes`);
      await disk.makeFolders(config.root);
      const path = await confine(disk, config.root, fileName);
      if (((await disk.entry(path))?.kind ?? 'file') !== 'file')
        throw new Error('something other than a file has its name');
      const file = await beginReplacement(disk, path, join(dirname(path), `.${name}.part`));
      transfer = { fileName, size, file, index, coverage: new Coverage(), checksum: 0, heardAt: clock.now() };
    } catch (error) {
      warn(fileName, reasonOf(error));
    }
  }

  async function store(open: Transfer, offset: number, data: Uint8Array): Promise<void> {
    if (offset + data.length > open.size) throw new Error('a packet lies beyond its end');
    if (!open.coverage.add(offset, offset + data.length)) return;
    open.checksum = addToChecksum(open.checksum, offset, data);
    await open.file.write(offset, data);
  }

  async function finish({ fileName, size, file, coverage, checksum }: Transfer, read: number): Promise<void> {
    if (coverage.bytes < size) throw new Error(`${size - coverage.bytes} of its bytes did not arrive`);
    if (checksum !== read) {
      count('Warnings');
      return abandon(() => log.BadChecksum({ fileName, computed: checksum, read }));
    }
    await file.commit();
    transfer = undefined;
    count('FilesReceived');
    log.FileReceived({ fileName });
    out.fileAnnounce({ fileName });
  }

  async function handle(packet: FilePacket): Promise<void> {
    if (packet.kind === 'START') return begin(packet);
    if (!transfer) return reportDrop({ port: 'bufferSendIn', unit: 'packet', reason: 'no uplink is in progress' });
    if (packet.kind === 'CANCEL') return abandon((fileName) => log.UplinkCanceled({ fileName }));
    if (packet.index !== transfer.index + 1)
      log.PacketOutOfOrder({ packetIndex: packet.index, lastPacketIndex: transfer.index });
    transfer.index = packet.index;
    transfer.heardAt = clock.now();
    const work =
      packet.kind === 'DATA' ? store(transfer, packet.offset, packet.data) : finish(transfer, packet.checksum);
    await work.catch((error: unknown) => fail(reasonOf(error)));
  }

  const isSilent = (): boolean => transfer !== undefined && clock.now() - transfer.heardAt >= config.timeoutMs;
  clock.every(config.timeoutMs / 4, () => {
    if (isSilent() && internal.checkSilence.writable) internal.checkSilence();
  });

  return {
    inputs: {
      async bufferSendIn({ buffer }) {
        count('PacketsReceived');
        try {
          await handle(readFilePacket(wire, buffer.data));
        } catch (error) {
          count('Warnings');
          log.DecodeError({ reason: (error as Error).message });
        } finally {
          buffer.release();
        }
      },
    },
    internal: { checkSilence: () => (isSilent() ? fail(`nothing came for ${config.timeoutMs} ms`) : undefined) },
    stop: () => fail('the deployment stopped'),
  };
});
