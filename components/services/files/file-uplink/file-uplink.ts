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
  type Cancellable,
} from '../../../../framework/index.js';
import { DESCRIPTOR, descriptorOf } from '../../../common/packets.js';
import { pingInput, pingOutput } from '../../../common/ping.js';
import { milliseconds } from '../../../common/settings.js';
import { throttle } from '../../../common/throttle.js';
import { confine } from '../../../os/disk/confinement.js';
import { beginReplacement, type Replacement } from '../../../os/disk/replacement.js';
import { counterOn } from '../../counter.js';
import { fileName, reason, root } from '../../storage-names.js';
import { KINDS, readFilePacket } from '../file-packets.js';
import { Receiver } from './receiver.js';
import type { StartPacket } from './transfer.js';

/** Tells that an uplinked file has been stored whole. */
export const FileAnnounce = definePort('Svc.FileAnnounce', { fileName: string(255) });
/** F´'s numbers for what an uplink is waiting for. */
const RECEIVE_MODE = { start: 0, data: 1 };

export const FileUplink = defineComponent({
  name: 'Svc.FileUplink',
  description:
    'Receives files from the ground. A file takes its place only once it is whole and its checksum is right.',
  kind: 'active',
  advisoryPing: true,
  config: z.object({
    root,
    maxFileBytes: z
      .int()
      .min(0)
      .max(0xffff_ffff)
      .default(2 ** 30),
    timeoutMs: z.int().min(1).max(86_400_000).default(600_000),
    reorderMs: milliseconds.default(5000).describe('How long a packet that another has overtaken is waited for'),
  }),
  inputs: { bufferSendIn: input.async(BufferSend), ...pingInput },
  outputs: { fileAnnounce: output(FileAnnounce, { optional: true }), ...pingOutput },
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
    FileOpenError: event('WARNING_HI', 'Cannot open {}', { fileName }),
    FileWriteError: event('WARNING_HI', 'Cannot write {}', { fileName }),
    PacketOutOfBounds: event('WARNING_HI', 'Packet {} lies beyond the end of {}', { packetIndex: U32, fileName }),
    PacketDuplicate: event('WARNING_LO', 'Packet {} came twice', { packetIndex: U32 }, { throttle }),
    InvalidReceiveMode: event(
      'WARNING_LO',
      'A packet of type {} was not expected in mode {}',
      { packetType: U32, mode: U32 },
      { throttle },
    ),
    InvalidPacketReceived: event(
      'WARNING_HI',
      'A packet with the descriptor {} is no file packet',
      { packetType: U32 },
      { throttle },
    ),
  },
  telemetry: { FilesReceived: channel(U32), PacketsReceived: channel(U32), Warnings: channel(U32) },
}).implement(({ name, config, wire, out, internal, log, tlm, clock, disk, reportDrop }) => {
  const countFile = counterOn(tlm.FilesReceived);
  const countPacket = counterOn(tlm.PacketsReceived);
  const countWarning = counterOn(tlm.Warnings);
  let alarm: { readonly at: number; readonly timer: Cancellable } | undefined;

  async function begin({ size, destination }: StartPacket): Promise<Replacement> {
    if (size > config.maxFileBytes) throw new Error(`it has ${size} bytes, over maxFileBytes`);
    await disk.makeFolders(config.root);
    const path = await confine(disk, config.root, destination);
    const existing = await disk.entry(path);
    if (existing && existing.kind !== 'file') throw new Error('something other than a file has its name');
    return beginReplacement(disk, path, join(dirname(path), `.${name}.part`));
  }

  /** As `begin`, and logs F´'s event for each failure of the disk. */
  async function open(start: StartPacket): Promise<Replacement> {
    const fileName = start.destination;
    function openFailed(error: unknown): never {
      log.FileOpenError({ fileName });
      throw error;
    }
    function writeFailed(error: unknown): never {
      log.FileWriteError({ fileName });
      throw error;
    }

    const file = await begin(start).catch(openFailed);
    return {
      ...file,
      write: (offset, data) => file.write(offset, data).catch(writeFailed),
      commit: () => file.commit().catch(writeFailed),
    };
  }

  function reportUnreadable(packet: Uint8Array, error: Error): void {
    const packetType = descriptorOf(wire, packet) ?? DESCRIPTOR.file;
    if (packetType !== DESCRIPTOR.file) log.InvalidPacketReceived({ packetType });
    countWarning();
    log.DecodeError({ reason: error.message });
  }

  const receiver = new Receiver({
    clock,
    timeoutMs: config.timeoutMs,
    reorderMs: config.reorderMs,
    open,
    stored(fileName) {
      countFile();
      log.FileReceived({ fileName });
      out.fileAnnounce({ fileName });
    },
    failed(fileName, reason) {
      countWarning();
      log.UplinkFailed({ fileName, reason });
    },
    badChecksum(fileName, computed, read) {
      countWarning();
      log.BadChecksum({ fileName, computed, read });
    },
    canceled: (fileName) => log.UplinkCanceled({ fileName }),
    outOfOrder: (packetIndex, lastPacketIndex) => log.PacketOutOfOrder({ packetIndex, lastPacketIndex }),
    outOfBounds: (packetIndex, fileName) => log.PacketOutOfBounds({ packetIndex, fileName }),
    duplicate: (packetIndex) => log.PacketDuplicate({ packetIndex }),
    unexpected({ kind }) {
      const mode = kind === 'START' ? RECEIVE_MODE.data : RECEIVE_MODE.start;
      log.InvalidReceiveMode({ packetType: KINDS.indexOf(kind), mode });
    },
    dropped: (reason) => reportDrop({ port: 'bufferSendIn', unit: 'packet', reason }),
  });

  /** Has `checkSilence` run at the receiver's deadline, unless it is due before that already. */
  function setAlarm(): void {
    const at = receiver.deadline;
    if (at >= (alarm?.at ?? Infinity)) return;
    alarm?.timer.cancel();
    const timer = clock.after(Math.max(1, at - clock.now()), () => {
      alarm = undefined;
      if (internal.checkSilence.writable) internal.checkSilence();
    });
    alarm = { at, timer };
  }

  return {
    inputs: {
      async bufferSendIn({ buffer }) {
        countPacket();
        try {
          await receiver.receive(readFilePacket(wire, buffer.data));
        } catch (error) {
          reportUnreadable(buffer.data, error as Error);
        } finally {
          buffer.release();
        }
        setAlarm();
      },
      pingIn: out.pingOut,
    },
    internal: {
      async checkSilence() {
        await receiver.checkSilence();
        setAlarm();
      },
    },
    stop: () => receiver.stop(),
  };
});
