import { randomUUID } from 'node:crypto';
import { realDisk } from '../../../components/os/disk/real-disk.js';
import type { Cancellable, Disk } from '../../../framework/index.js';
import { systemTime, type TimeSource } from '../../../framework/runtime/time-source.js';
import { messageOf } from '../../../framework/types/errors.js';
import { complain } from '../../launch/process/complain.js';
import { UsageError } from '../../launch/usage-error.js';
import type { RunDescription } from '../description.js';
import { MAX_DESCRIPTION_BYTES } from '../format/layout.js';
import { parseDescription, storeDescription } from '../format/stored-description.js';
import { TOPICS, topicsOf } from '../format/topics.js';
import type { RecordOptions } from '../options.js';
import type { Timeline } from '../timeline.js';
import { BACKLOG_BYTES, Backlog, type Message, type MessageSink } from './backlog.js';
import { Rotation } from './rotation.js';
import { Shelf, type IfPresent } from './shelf.js';

const DEFAULT_FILE_BYTES = 256 * 1024 * 1024;
const DEFAULT_FILES = 8;
const FLUSH_MS = 200;
/** Encoding one chunk holds the event loop, so this bounds that to about a millisecond. */
const CHUNK_BYTES = 256 * 1024;
/** A small file gets small chunks, or most of it would stay empty. */
const CHUNKS_IN_A_FILE = 16;
const CLOSE_MS = 5000;
const MAX_COMPLAINTS = 16;

export interface WriterSurroundings {
  readonly timeline: Timeline;
  /** How long messages wait before they are written, so that those from other processes can take their places. */
  readonly sortingMs?: number;
  readonly disk?: Disk;
  /** What times the flushes. It is real time, also for a simulation. */
  readonly timers?: TimeSource;
  /** Hears of trouble. Default: standard error. */
  readonly warn?: (message: string) => void;
}

function ifPresentOf({ recordOverwrite, recordAppend }: RecordOptions): IfPresent {
  if (recordAppend) return 'append';
  return recordOverwrite ? 'overwrite' : 'refuse';
}

function requireRoomFor(description: Uint8Array, fileBytes: number): void {
  if (description.length > MAX_DESCRIPTION_BYTES) throw new UsageError('the topology is too large to be recorded');
  if (2 * description.length <= fileBytes) return;
  const least = Math.ceil((2 * description.length) / 1024);
  throw new UsageError(`each file describes the topology, so --record-size must be at least ${least}KiB for this one`);
}

/** Takes messages without ever making their sender wait, and writes and syncs them on a timer. */
export class RecordingWriter implements MessageSink {
  readonly #rotation: Rotation;
  readonly #chunkBytes: number;
  readonly #timeline: Timeline;
  readonly #sortingMs: number;
  readonly #timers: TimeSource;
  readonly #warn: (message: string) => void;
  readonly #backlog = new Backlog();
  readonly #complaints = new Set<string>();
  #state: 'well' | 'failing' | 'closing' | 'closed' = 'well';
  /** Taken from the backlog, and not yet in the file. */
  #held: readonly Message[] = [];
  #writing: Promise<void> | undefined;
  #syncing: Promise<void> | undefined;
  #closing: Promise<void> | undefined;
  #timer: Cancellable;
  /** The size of the backlog at which it is written without waiting for the timer. */
  #writeAtBytes: number;
  #lastAt = 0;
  #lost = 0;

  private constructor(rotation: Rotation, fileBytes: number, surroundings: WriterSurroundings) {
    this.#rotation = rotation;
    this.#chunkBytes = Math.min(CHUNK_BYTES, fileBytes / CHUNKS_IN_A_FILE);
    this.#writeAtBytes = CHUNK_BYTES;
    this.#timeline = surroundings.timeline;
    this.#sortingMs = surroundings.sortingMs ?? 0;
    this.#timers = surroundings.timers ?? systemTime;
    this.#warn = surroundings.warn ?? complain;
    this.#timer = this.#timers.after(FLUSH_MS, () => this.#tick());
  }

  /** Resolves once the first file is on the disk. Rejects with a UsageError. */
  static async open(
    options: RecordOptions,
    description: RunDescription,
    surroundings: WriterSurroundings,
  ): Promise<RecordingWriter> {
    const { record, recordSize = DEFAULT_FILE_BYTES, recordFiles = DEFAULT_FILES } = options;
    const head = { run: randomUUID(), description: storeDescription(description), topics: topicsOf(description) };
    requireRoomFor(head.description, recordSize);
    try {
      // Now is a better time to learn that the file could not be read than after the run.
      parseDescription(head.description);
      const shelf = await Shelf.open(surroundings.disk ?? realDisk, record!, recordFiles, ifPresentOf(options));
      const rotation = new Rotation(shelf, head, recordSize);
      await rotation.begin();
      return new RecordingWriter(rotation, recordSize, surroundings);
    } catch (error) {
      throw error instanceof UsageError ? error : new UsageError(`cannot record: ${messageOf(error)}`);
    }
  }

  /** Whether a sender that can wait, as a simulation can, should await `catchUp` before it goes on. */
  get isBehind(): boolean {
    return this.#state === 'well' && this.#backlog.bytes > BACKLOG_BYTES / 4;
  }

  add(message: Message): void {
    this.#backlog.add(message);
    if (this.#backlog.bytes < this.#writeAtBytes || this.#state !== 'well') return;
    void this.#write();
  }

  async catchUp(): Promise<void> {
    while (this.isBehind) await this.#write();
  }

  /** Writes all that is left, and the summary. It never rejects, and gives up on a disk that does not answer. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  #tick(): void {
    this.#timer = this.#timers.after(FLUSH_MS, () => this.#tick());
    if (this.#backlog.isDropping) this.#complain('the disk is not keeping up');
    // At a high rate the writing never pauses, so the sync cannot wait for its end.
    if (this.#writing) this.#sync();
    else void this.#write(true).then(() => this.#sync());
  }

  /** Starts to write what is due, unless that is going on. It never rejects. */
  #write(checksFile = false): Promise<void> {
    this.#writing ??= this.#writeDue(checksFile)
      .then(
        () => this.#settle('well'),
        (error: unknown) => {
          this.#complain(messageOf(error));
          this.#settle('failing');
        },
      )
      .finally(() => (this.#writing = undefined));
    return this.#writing;
  }

  #settle(state: 'well' | 'failing'): void {
    if (this.#state === 'well' || this.#state === 'failing') this.#state = state;
    this.#writeAtBytes = this.#backlog.bytes + CHUNK_BYTES;
  }

  async #writeDue(checksFile: boolean): Promise<void> {
    // It also takes the work out of the handler that added the message.
    await (checksFile ? this.#rotation.check() : new Promise<void>((resolve) => this.#timers.defer(resolve)));
    const isPressed = this.#state === 'closing' || this.#backlog.bytes > BACKLOG_BYTES / 4;
    const until =
      this.#state === 'closing' ? Infinity : this.#timeline.now() - (isPressed ? 0 : this.#sortingMs * 1000);
    while (this.#state !== 'closed') {
      if (this.#held.length === 0) this.#held = this.#inOrder(this.#backlog.take(until, this.#chunkBytes));
      if (this.#held.length === 0) return;
      await this.#rotation.write(this.#held, this.#timeline.clockStep());
      for (const { topic, count } of this.#held) if (topic === TOPICS.gaps) this.#lost += count;
      this.#held = [];
    }
  }

  /** A message that comes too late for its place gets the next, so that the file's times never go back. */
  #inOrder(messages: readonly Message[]): Message[] {
    return messages.map((message) => {
      this.#lastAt = Math.max(this.#lastAt, message.at);
      return message.at === this.#lastAt ? message : { ...message, at: this.#lastAt };
    });
  }

  #sync(): void {
    this.#syncing ??= this.#rotation
      .sync()
      .catch((error: unknown) => this.#complain(messageOf(error)))
      .finally(() => (this.#syncing = undefined));
  }

  /** Each cause is told once. */
  #complain(cause: string): void {
    if (this.#complaints.has(cause) || this.#complaints.size === MAX_COMPLAINTS) return;
    this.#complaints.add(cause);
    this.#warn(`the recording is in trouble, and may have gaps: ${cause}`);
  }

  async #close(): Promise<void> {
    this.#timer.cancel();
    this.#state = 'closing';
    await new Promise<void>((resolve) => {
      this.#timer = this.#timers.after(CLOSE_MS, () => {
        this.#complain(`the disk had not finished ${CLOSE_MS / 1000} s after the stop`);
        resolve();
      });
      void this.#finish().then(resolve);
    });
    this.#timer.cancel();
    this.#state = 'closed';
    const lost = this.#held.reduce((sum, { count }) => sum + count, this.#lost + this.#backlog.count);
    if (lost > 0) this.#warn(`the recording lacks ${lost} record(s), which could not be written`);
  }

  async #finish(): Promise<void> {
    await this.#writing;
    try {
      await this.#writeDue(false);
      // A file that lacks its last records must not look whole.
      if (this.#state !== 'closed') await this.#rotation.end(this.#timeline.clockStep());
    } catch (error) {
      this.#complain(messageOf(error));
    }
    await this.#rotation.abandon();
  }
}
