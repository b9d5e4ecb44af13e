import { z } from 'zod';
import {
  BufferSend,
  I32,
  U32,
  channel,
  command,
  defineComponent,
  event,
  input,
  output,
  type CommandStatus,
  type OpenFile,
  type Review,
} from '../../../framework/index.js';
import { pingOutput } from '../../common/ping.js';
import { milliseconds } from '../../common/settings.js';
import { confine } from '../../os/disk/confinement.js';
import { reasonOf } from '../../os/disk/disk-errors.js';
import { withFile } from '../../os/disk/open-files.js';
import { errorCode } from '../../os/error-code.js';
import { counterOn } from '../counter.js';
import { directPingInput } from '../direct-ping.js';
import { DiskPing } from './disk-ping.js';
import { QueueReceipt } from '../ground/queue-receipt.js';
import { fileStatusOf } from '../os-status.js';
import { fileName, reason, root } from '../storage-names.js';
import { DownlinkOutlet } from './downlink-outlet.js';
import { addToChecksum, type FilePacket } from './file-packets.js';
import { SendFileComplete, SendFileRequest, transferNames as names, type SendFileStatus } from './send-file.js';

const MAX_REQUESTS = 16;
const READ_BYTES = 64 * 1024;
/** The failures to open a file that lie in the request, and not in the disk. One without a code is a refused path. */
const BAD_PATHS = new Set(['', 'ENOENT', 'ENOTDIR', 'EISDIR', 'ELOOP', 'ENAMETOOLONG']);

const COMMAND_STATUS: Readonly<Record<SendFileStatus, CommandStatus>> = {
  STATUS_OK: 'OK',
  STATUS_ERROR: 'EXECUTION_ERROR',
  STATUS_INVALID: 'EXECUTION_ERROR',
  STATUS_BUSY: 'BUSY',
};

/** Why a transfer is aborted when that is a failure, and not somebody's wish. */
class PacketsLost extends Error {}
/** A request that no second try would serve. */
class BadRequest extends Error {}

interface Request {
  readonly sourceFileName: string;
  readonly destFileName: string;
  readonly startOffset: number;
  /** 0 means to the end. */
  readonly length: number;
}

const configSchema = z.object({
  root,
  chunkBytes: z.int().min(1).max(65_000).default(480),
  bytesPerSecond: z.number().min(0).default(16_000).describe('The most that it sends. 0 means no limit'),
  settleMs: milliseconds
    .optional()
    .describe('How long the link must hold after the last packet has left the queue. It needs receiptIn'),
});

function review({ name, config, connections, refuse }: Review): void {
  const hasReceipts = connections.some(({ to }) => to.instance === name && to.name === 'receiptIn');
  if (hasReceipts || (config as z.output<typeof configSchema>).settleMs === undefined) return;
  const advice = `Connect the queue's receiptOut to ${name}.receiptIn, or leave settleMs out.`;
  refuse(`${name} would wait for ever to hear that a file has left the queue. ${advice}`, ['settleMs']);
}

export const FileDownlink = defineComponent({
  name: 'Svc.FileDownlink',
  description: 'Sends files to the ground, one after another, at a limited rate.',
  kind: 'passive',
  advisoryPing: true,
  config: configSchema,
  review,
  inputs: {
    sendFileIn: input.sync(SendFileRequest, { added: true }),
    receiptIn: input.sync(QueueReceipt, { afterStop: true, added: true }),
    ...directPingInput,
  },
  outputs: {
    bufferSendOut: output(BufferSend),
    FileComplete: output(SendFileComplete, { size: 'auto', optional: true }),
    ...pingOutput,
  },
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
    FileOpenError: event('WARNING_HI', 'Cannot open {}', { fileName }),
    FileReadError: event('WARNING_HI', 'Cannot read {} (status {})', { fileName, status: I32 }),
    DownlinkPartialWarning: event('WARNING_LO', 'From {}, {} bytes reach beyond the {} of {}, so {} gets fewer', {
      startOffset: U32,
      length: U32,
      filesize: U32,
      ...names,
    }),
    DownlinkPartialFail: event('WARNING_HI', 'Cannot send {} as {} from byte {}, since it has {}', {
      ...names,
      startOffset: U32,
      filesize: U32,
    }),
    SendDataFail: event('WARNING_HI', 'The downlink of {} broke off at byte {}', {
      sourceFileName: names.sourceFileName,
      byteOffset: U32,
    }),
  },
  telemetry: { FilesSent: channel(U32), PacketsSent: channel(U32), Warnings: channel(U32) },
}).implement(({ config, wire, out, log, tlm, clock, disk, topology, stopping }) => {
  const outlet = new DownlinkOutlet({ wire, clock, output: out.bufferSendOut, bytesPerSecond: config.bytesPerSecond });
  const diskPing = new DiskPing(out.pingOut);
  const countFile = counterOn(tlm.FilesSent);
  const countWarning = counterOn(tlm.Warnings);
  let portRequests = 0;
  /** What cancels each request that has not ended. The first is that of the file being sent. */
  const requests: AbortController[] = [];
  const receiverNode = (): string | undefined =>
    topology.instances.find(({ name }) => name === out.bufferSendOut.target)?.node;
  let receiverIsAway = false;
  /** Where the present transfer's packets are. While they are `waiting` in the link, the receiver's restart loses none. */
  let packets: 'none' | 'waiting' | 'sent' = 'none';
  /** What tells the ground that the present transfer will have no END. */
  let cancelPacket: FilePacket | undefined;
  /** Resolves once every request so far has been served. */
  let latest = Promise.resolve();
  stopping.addEventListener('abort', () => requests.forEach((request) => request.abort()));

  const reportPackets = (): void => tlm.PacketsSent(outlet.packetsSent >>> 0);

  async function open(fileName: string): Promise<OpenFile> {
    try {
      return await disk.open(await confine(disk, config.root, fileName), 'read');
    } catch (error) {
      log.FileOpenError({ fileName });
      throw BAD_PATHS.has(errorCode(error)) ? new BadRequest(reasonOf(error)) : error;
    }
  }

  /** Where the part of the file that is asked for ends. */
  function endOf(request: Request, filesize: number): number {
    const { startOffset, length } = request;
    if (filesize > 0xffff_ffff) throw new BadRequest('it is larger than 4 GiB');
    if (startOffset > 0 && startOffset >= filesize) {
      log.DownlinkPartialFail({ ...request, filesize });
      throw new BadRequest(`it has only ${filesize} bytes`);
    }
    if (startOffset + length > filesize) log.DownlinkPartialWarning({ ...request, filesize });
    return length === 0 ? filesize : Math.min(filesize, startOffset + length);
  }

  async function read(file: OpenFile, fileName: string, offset: number, end: number): Promise<Uint8Array> {
    // A whole number of chunks, so that only a file's last packet is short.
    const most = READ_BYTES - (READ_BYTES % config.chunkBytes);
    try {
      return await diskPing.during(file.read(offset, Math.min(most, end - offset)));
    } catch (error) {
      log.FileReadError({ fileName, status: fileStatusOf(error) });
      log.SendDataFail({ sourceFileName: fileName, byteOffset: offset });
      throw error;
    }
  }

  async function sendFile(file: OpenFile, request: Request, canceled: AbortSignal): Promise<void> {
    const { sourceFileName: source, destFileName: destination } = request;
    const end = endOf(request, file.size);
    let offset = request.startOffset;
    let index = 0;
    let checksum = 0;
    log.SendStarted({ fileSize: end - offset, ...request });

    async function send(packet: FilePacket): Promise<void> {
      await outlet.send(packet, canceled);
      index++;
      cancelPacket = packet.kind === 'END' ? undefined : { kind: 'CANCEL', index };
    }

    await send({ kind: 'START', index, size: file.size, source, destination });
    packets = receiverIsAway ? 'waiting' : 'sent';
    while (offset < end) {
      const block = await read(file, source, offset, end);
      for (let at = 0; at < block.length; at += config.chunkBytes) {
        const data = block.subarray(at, at + config.chunkBytes);
        await send({ kind: 'DATA', index, offset, data });
        checksum = addToChecksum(checksum, offset, data);
        offset += data.length;
      }
      reportPackets();
    }
    await send({ kind: 'END', index, checksum });
  }

  /** The link has no acknowledgements, so the best sign of arrival is that it holds for a while after the END. */
  async function settle(canceled: AbortSignal): Promise<void> {
    if (config.settleMs === undefined) return;
    await outlet.endPassedOn(canceled);
    await clock.sleep(config.settleMs, canceled);
    // A stop only cuts the wait short, since the link still sends what it holds. The file then counts as sent.
    if (!stopping.aborted || canceled.reason instanceof PacketsLost) canceled.throwIfAborted();
  }

  function reportFailure(request: Request, error: unknown): void {
    countWarning();
    log.DownlinkFailed({ fileName: request.sourceFileName, reason: reasonOf(error) });
  }

  async function serve(request: Request, canceled: AbortSignal): Promise<SendFileStatus> {
    try {
      canceled.throwIfAborted();
      if (request.destFileName === '') throw new BadRequest('the destination has no name');
      await withFile(diskPing.during(open(request.sourceFileName)), (file) => sendFile(file, request, canceled));
      await settle(canceled);
      countFile();
      log.FileSent(request);
      return 'STATUS_OK';
    } catch (error) {
      if (cancelPacket && outlet.sendAtOnce(cancelPacket)) cancelPacket = undefined;
      if (canceled.aborted && !(error instanceof PacketsLost)) log.DownlinkCanceled(request);
      else reportFailure(request, error);
      return error instanceof BadRequest ? 'STATUS_INVALID' : 'STATUS_ERROR';
    } finally {
      packets = 'none';
      reportPackets();
      requests.shift();
    }
  }

  /** The ground must hear of a failure before the next file, however long the link takes. */
  async function sendOwedCancel(): Promise<void> {
    if (!cancelPacket) return;
    await outlet.send(cancelPacket, stopping).catch(() => undefined);
    cancelPacket = undefined;
    reportPackets();
  }

  function enqueue(request: Request): Promise<SendFileStatus> {
    if (requests.length >= MAX_REQUESTS || stopping.aborted) return Promise.resolve('STATUS_BUSY');
    const cancel = new AbortController();
    requests.push(cancel);
    const served = latest.then(() => serve(request, cancel.signal));
    latest = served.then(sendOwedCancel);
    return served;
  }

  function loseTransfer(why: string): void {
    if (packets === 'sent') requests[0]?.abort(new PacketsLost(why));
  }

  return {
    inputs: {
      async sendFileIn({ offset, ...request }) {
        const context = portRequests >>> 0;
        portRequests++;
        const resp = { status: await enqueue({ ...request, startOffset: offset }), context };
        for (const announce of out.FileComplete) announce({ resp });
        return resp;
      },
      receiptIn({ fate, crc }) {
        if (fate === 'PASSED_ON') outlet.passedOn(crc);
        else if (fate === 'DISCARDED') loseTransfer('the queue discarded some of its packets');
        else loseTransfer('the link broke or dropped a packet, so some of it may be lost');
      },
      pingIn: ({ key }) => diskPing.ping(key),
    },
    commands: {
      SendFile: async (request) => COMMAND_STATUS[await enqueue({ ...request, startOffset: 0, length: 0 })],
      SendPartial: async (request) => COMMAND_STATUS[await enqueue(request)],
      Cancel() {
        requests[0]?.abort();
        return 'OK';
      },
    },
    peerChanged({ node, state }) {
      if (node !== receiverNode()) return;
      if (state === 'restarted') loseTransfer(`the node ${node} restarted, and lost some of its packets`);
      receiverIsAway = state === 'down';
      if (packets === 'waiting' && !receiverIsAway) packets = 'sent';
    },
    stop: () => latest,
  };
});
