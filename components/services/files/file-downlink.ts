import { z } from 'zod';
import {
  BufferSend,
  FwBuffer,
  U32,
  channel,
  command,
  defineComponent,
  event,
  output,
  string,
  type CommandStatus,
  type OpenFile,
} from '../../../framework/index.js';
import { confine } from '../../os/disk/confinement.js';
import { reasonOf } from '../../os/disk/disk-errors.js';
import { blocksOf, withFile } from '../../os/disk/open-files.js';
import { fileName, reason, root } from '../storage-names.js';
import { addToChecksum, writeFilePacket, type FilePacket } from './file-packets.js';

const names = { sourceFileName: string(100), destFileName: string(100) };
const MAX_REQUESTS = 16;

/** Why a transfer is aborted when that is a failure, and not somebody's wish. */
class PacketsLost extends Error {}

interface Request {
  readonly sourceFileName: string;
  readonly destFileName: string;
  readonly startOffset: number;
  /** 0 means to the end. */
  readonly length: number;
}

export const FileDownlink = defineComponent({
  name: 'Svc.FileDownlink',
  description: 'Sends files to the ground, one after another, as fast as the link takes them.',
  kind: 'passive',
  config: z.object({ root, chunkBytes: z.int().min(1).max(65_000).default(480) }),
  outputs: { bufferSendOut: output(BufferSend) },
  commands: {
    SendFile: command(names),
    Cancel: command(),
    SendPartial: command({ ...names, startOffset: U32, length: U32 }),
  },
  events: {
    SendStarted: event('ACTIVITY_HI', 'Sending {} bytes of {} as {}', { fileSize: U32, ...names }),
    FileSent: event('ACTIVITY_HI', 'Sent {} as {}', names),
    DownlinkCanceled: event('ACTIVITY_HI', 'The downlink of {} as {} was canceled', names),
    DownlinkFailed: event('WARNING_HI', 'Cannot send {}: {}', { fileName, reason }),
  },
  telemetry: { FilesSent: channel(U32), PacketsSent: channel(U32), Warnings: channel(U32) },
}).implement(({ config, wire, out, log, tlm, disk, topology, stopping }) => {
  const counts = { FilesSent: 0, PacketsSent: 0, Warnings: 0 };
  /** The one being sent first. */
  const requests: AbortController[] = [];
  const receiverNode = (): string | undefined =>
    topology.instances.find(({ name }) => name === out.bufferSendOut.target)?.node;
  let receiverIsAway = false;
  /** The present transfer's packets wait in the link while the receiver is away, and a restart loses none of those. */
  let packets: 'none' | 'waiting' | 'sent' = 'none';
  let latest = Promise.resolve<CommandStatus>('OK');
  stopping.addEventListener('abort', () => requests.forEach((request) => request.abort()));

  async function send(packet: FilePacket, canceled: AbortSignal): Promise<void> {
    if (!out.bufferSendOut.writable) await out.bufferSendOut.ready(canceled);
    canceled.throwIfAborted();
    out.bufferSendOut({ buffer: new FwBuffer(writeFilePacket(wire, packet)) });
    counts.PacketsSent++;
  }

  async function sendFile(file: OpenFile, request: Request, canceled: AbortSignal): Promise<void> {
    const { sourceFileName: source, destFileName: destination, startOffset, length } = request;
    const { size } = file;
    if (size > 0xffff_ffff) throw new Error('it is larger than 4 GiB');
    if (startOffset > 0 && startOffset >= size) throw new Error(`it has only ${size} bytes`);
    const end = length === 0 ? size : Math.min(size, startOffset + length);
    log.SendStarted({ fileSize: end - startOffset, ...request });

    let index = 0;
    let offset = startOffset;
    let checksum = 0;
    await send({ kind: 'START', index, size, source, destination }, canceled);
    packets = receiverIsAway ? 'waiting' : 'sent';
    try {
      for await (const block of blocksOf(file, startOffset, end)) {
        for (let at = 0; at < block.length; at += config.chunkBytes) {
          const data = block.subarray(at, at + config.chunkBytes);
          await send({ kind: 'DATA', index: index + 1, offset, data }, canceled);
          checksum = addToChecksum(checksum, offset, data);
          offset += data.length;
          index++;
        }
        tlm.PacketsSent(counts.PacketsSent >>> 0);
      }
      await send({ kind: 'END', index: index + 1, checksum }, canceled);
    } catch (error) {
      // The ground must hear of it, however long the link takes.
      if (!stopping.aborted || out.bufferSendOut.writable) {
        await send(
          { kind: 'CANCEL', index: index + 1 },
          stopping.aborted ? new AbortController().signal : stopping,
        ).catch(() => undefined);
      }
      throw error;
    } finally {
      packets = 'none';
    }
  }

  async function serve(request: Request, canceled: AbortSignal): Promise<CommandStatus> {
    try {
      canceled.throwIfAborted();
      if (request.destFileName === '') throw new Error('the destination has no name');
      const path = await confine(disk, config.root, request.sourceFileName);
      await withFile(disk.open(path, 'read'), (file) => sendFile(file, request, canceled));
      counts.FilesSent++;
      tlm.FilesSent(counts.FilesSent >>> 0);
      log.FileSent(request);
      return 'OK';
    } catch (error) {
      if (canceled.aborted && !(error instanceof PacketsLost)) log.DownlinkCanceled(request);
      else {
        counts.Warnings++;
        tlm.Warnings(counts.Warnings >>> 0);
        log.DownlinkFailed({ fileName: request.sourceFileName, reason: reasonOf(error) });
      }
      return 'EXECUTION_ERROR';
    } finally {
      tlm.PacketsSent(counts.PacketsSent >>> 0);
      requests.shift();
    }
  }

  function enqueue(request: Request): CommandStatus | Promise<CommandStatus> {
    if (requests.length >= MAX_REQUESTS || stopping.aborted) return 'BUSY';
    const cancel = new AbortController();
    requests.push(cancel);
    const served = latest.then(() => serve(request, cancel.signal));
    latest = served;
    return served;
  }

  return {
    commands: {
      SendFile: (request) => enqueue({ ...request, startOffset: 0, length: 0 }),
      SendPartial: enqueue,
      Cancel() {
        requests[0]?.abort();
        return 'OK';
      },
    },
    peerChanged({ node, state }) {
      if (node !== receiverNode()) return;
      if (state === 'restarted' && packets === 'sent')
        requests[0]?.abort(new PacketsLost(`the node ${node} restarted, and lost some of its packets`));
      receiverIsAway = state === 'down';
      if (packets === 'waiting' && !receiverIsAway) packets = 'sent';
    },
    stop: () => latest,
  };
});
