import { reasonOf } from '../../../components/os/disk/disk-errors.js';
import { addToChecksum, writeFilePacket, type FilePacket } from '../../../components/services/files/file-packets.js';
import type { Dictionary } from '../../../framework/dictionary/dictionary.js';
import type { EventRecord, OpenFile, TelemetryRecord } from '../../../framework/index.js';
import { Attempt } from '../attempt.js';
import { eventsBeside, hasTprimeUplink, uplinkCounter } from '../conventions.js';
import { GroundError } from '../ground-error.js';
import { seldom, type Progress } from '../progress.js';
import type { UplinkContext } from './definition.js';
import { readUplinkEvent } from './file-events.js';
import type { Link } from './link.js';
import { PacketWindow } from './packet-window.js';

const MAX_NAME_BYTES = 255;
const MAX_FILE_BYTES = 0xffff_ffff;
/** Kind, index, offset and length. */
const DATA_HEADER_BYTES = 11;
/** The wait after a failure, so that the rest of the vehicle's events about it are not taken for the next file's. */
const PAUSE_MS = 1500;
const CHUNKS_PER_READ = 256;
const CHECK_MS = 20;
const CANCEL_MS = 1000;

export interface Upload {
  readonly content: Pick<OpenFile, 'size' | 'read'>;
  readonly source: string;
  readonly destination: string;
  /** The time allowed for each step: the link coming up, each packet leaving, and the vehicle's confirmation. */
  readonly withinMs: number;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

interface Sending {
  readonly destination: string;
  readonly attempt: Attempt;
  phase: 'waiting' | 'sending' | 'ended';
  /** Whether anything from the vehicle has gone missing since the last packet left. */
  sawLoss: boolean;
}

/** Throws for a file that F´'s packets cannot describe. */
export function checkUpload(size: number, destination: string): void {
  if (size > MAX_FILE_BYTES) throw new Error('it is larger than 4 GiB');
  if (destination === '' || Buffer.byteLength(destination) > MAX_NAME_BYTES)
    throw new Error(`its name on the vehicle must have 1 to ${MAX_NAME_BYTES} bytes`);
}

/** Sends files one after another. A file has arrived only once the vehicle says so, with no warning about it. */
export class FileSender {
  readonly #context: UplinkContext;
  readonly #dictionary: Dictionary;
  readonly #link: Link;
  readonly #events: ReadonlySet<string>;
  readonly #counter: string | undefined;
  readonly #window: PacketWindow;
  #latest: Promise<unknown> = Promise.resolve();
  #sending: Sending | undefined;

  constructor(context: UplinkContext, dictionary: Dictionary, link: Link) {
    this.#context = context;
    this.#dictionary = dictionary;
    this.#link = link;
    this.#events = new Set(eventsBeside(dictionary, 'FileReceived').map(({ name }) => name));
    this.#counter = uplinkCounter(dictionary);
    this.#window = new PacketWindow(context.clock, context.config.windowPackets);
    link.on((news) => {
      if (news === 'down') this.#window.reset();
      const sending = this.#sending;
      if (!sending || sending.phase === 'waiting') return;
      if (news === 'down') sending.attempt.fail('disconnected', 'the link went down');
      if (news === 'loss' && sending.phase === 'ended') sending.sawLoss = true;
    });
  }

  /** Resolves once the files that were given have all had their result. */
  get idle(): Promise<unknown> {
    return this.#latest;
  }

  send(upload: Upload): Promise<void> {
    const { clock, stopping } = this.#context;
    const sent = this.#latest.then(() => this.#sendOne(upload));
    this.#latest = sent.catch(async (error: unknown) => {
      if ((error as GroundError).reason !== 'unsent') await clock.sleep(PAUSE_MS, stopping);
    });
    return sent;
  }

  /** Takes each of the vehicle's events. */
  note(event: EventRecord): void {
    const sending = this.#sending;
    if (!sending || sending.phase === 'waiting' || !this.#events.has(event.name)) return;
    const outcome = readUplinkEvent(event, sending.destination, sending.phase === 'ended');
    if (outcome === 'failed') sending.attempt.refuse(event);
    if (outcome !== 'stored') return;
    // F´ announces a damaged file too, just after its warning.
    if (!sending.sawLoss || hasTprimeUplink(this.#dictionary)) sending.attempt.succeed();
    else sending.attempt.fail('ambiguous', 'the vehicle has it, but frames were lost that may have told of damage');
  }

  /** Takes each of the vehicle's values. */
  noteValue({ name, value }: TelemetryRecord): void {
    if (name === this.#counter) this.#window.counted(Number(value));
  }

  async #sendOne(upload: Upload): Promise<void> {
    const { destination } = upload;
    const attempt = new Attempt(this.#context, upload.withinMs);
    const sending: Sending = { destination, attempt, phase: 'waiting', sawLoss: false };
    this.#sending = sending;
    try {
      await this.#transmit(upload, sending);
    } catch (error) {
      attempt.fail('failed', reasonOf(error));
    }
    const failure = await attempt.outcome;
    this.#sending = undefined;
    if (!failure) return this.#context.log.Stored({ fileName: destination });
    this.#context.log.Failed({ fileName: destination, reason: failure.text });
    const reason = sending.phase === 'waiting' ? 'unsent' : failure.reason;
    throw new GroundError(reason, `The uplink of ${destination} failed: ${failure.text}`);
  }

  async #transmit(upload: Upload, sending: Sending): Promise<void> {
    const { content, source, destination, onProgress } = upload;
    const { config, clock, log } = this.#context;
    const { attempt } = sending;
    const { size } = content;
    checkUpload(size, destination);

    attempt.expect('the link was down');
    await this.#untilReady(attempt.ended);
    await this.#send({ kind: 'START', index: 0, size, source, destination }, attempt, () => {
      sending.phase = 'sending';
      log.Started({ fileName: destination, totalBytes: size });
    });

    const room = config.maxPacketBytes - this.#dictionary.wire.descriptorBytes - DATA_HEADER_BYTES;
    const chunkBytes = Math.min(config.chunkBytes, room);
    const logProgress = seldom(clock, (progress) => log.Progress({ fileName: destination, ...progress }));
    let index = 1;
    let offset = 0;
    let checksum = 0;
    try {
      while (offset < size) {
        const block = await content.read(offset, Math.min(CHUNKS_PER_READ * chunkBytes, size - offset));
        for (let at = 0; at < block.length; at += chunkBytes) {
          const data = block.subarray(at, at + chunkBytes);
          await this.#send({ kind: 'DATA', index, offset, data }, attempt);
          checksum = addToChecksum(checksum, offset, data);
          offset += data.length;
          index++;
          logProgress({ bytes: offset, totalBytes: size });
          onProgress?.({ bytes: offset, totalBytes: size });
        }
      }
      await this.#send({ kind: 'END', index, checksum }, attempt, () => (sending.phase = 'ended'));
    } catch (error) {
      await this.#cancel(index);
      throw error;
    }
    if (this.#events.size > 0) attempt.expect('it was sent, but the vehicle did not confirm it');
    else attempt.fail('unconfirmed', 'it was sent, but the dictionary has no event that would confirm it');
  }

  /** Throws once the attempt has ended. */
  async #send(packet: FilePacket, attempt: Attempt, onSent?: () => void): Promise<void> {
    attempt.pause();
    await this.#window.untilRoom(attempt.ended);
    attempt.ended.throwIfAborted();
    attempt.expect('the link had no room');
    await this.#link.send(writeFilePacket(this.#dictionary.wire, packet), attempt.ended, onSent);
    this.#window.sent();
    attempt.ended.throwIfAborted();
  }

  /** Lets the vehicle close its file. */
  async #cancel(index: number): Promise<void> {
    if (!this.#link.isUp) return;
    const giveUp = new AbortController();
    const timer = this.#context.clock.after(CANCEL_MS, () => giveUp.abort());
    await this.#link.send(writeFilePacket(this.#dictionary.wire, { kind: 'CANCEL', index }), giveUp.signal);
    this.#window.sent();
    timer.cancel();
  }

  async #untilReady(ended: AbortSignal): Promise<void> {
    const { clock } = this.#context;
    const isReady = (): boolean => this.#link.isUp && clock.now() >= this.#link.backlogEndsAt;
    while (!isReady() && !ended.aborted) await clock.sleep(CHECK_MS, ended);
  }
}
