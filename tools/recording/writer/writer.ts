import { randomUUID } from 'node:crypto';
import { realDisk } from '../../../components/os/disk/real-disk.js';
import { errorCode } from '../../../components/os/error-code.js';
import type { Cancellable, Disk } from '../../../framework/index.js';
import { systemTime, type TimeSource } from '../../../framework/runtime/time-source.js';
import { settlesWithin } from '../../../framework/runtime/waiting.js';
import { messageOf } from '../../../framework/types/errors.js';
import { complain } from '../../launch/process/complain.js';
import { UsageError } from '../../launch/usage-error.js';
import type { RunDescription } from '../description.js';
import { parseDescription, storeDescription } from '../format/stored-description.js';
import { TOPICS, topicsOf } from '../format/topics.js';
import type { RecordOptions } from '../options.js';
import type { Timeline } from '../timeline.js';
import { BACKLOG_BYTES, Backlog, type Message, type MessageSink } from './backlog.js';
import { Rotation } from './rotation.js';
import { settingsOf } from './settings.js';
import { Shelf } from './shelf.js';

const FLUSH_MS = 200;
/** The file is looked for under its name at every so many flushes. */
const FLUSHES_TO_A_CHECK = 5;
/** Encoding a chunk holds the event loop, so this bounds how long. */
const CHUNK_BYTES = 256 * 1024;
/** A small file gets small chunks, or much of it would stay empty. */
const CHUNKS_IN_A_FILE = 16;
/** Beyond this, writing does not wait for messages from other processes, and a simulation waits for it. */
const PRESSING_BYTES = BACKLOG_BYTES / 4;
/** How long the start and the stop each wait for the disk. */
const PATIENCE_MS = 5000;
const MAX_COMPLAINTS = 16;
/** These are faults of the disk, which stop no node. Any other failure at the start is a mistake in the path. */
const DISK_FAULTS = ['ENOSPC', 'EDQUOT', 'EROFS', 'EIO', 'ENODEV'];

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
  #isSyncing = false;
  #closing: Promise<void> | undefined;
  #timer: Cancellable | undefined;
  #flushes = 0;
  /** The size of the backlog at which it is written without waiting for the timer. */
  #writeAtBytes = CHUNK_BYTES;
  #lastAt = 0;
  /** The records that the file's gaps account for. */
  #dropped = 0;

  private constructor(rotation: Rotation, fileBytes: number, surroundings: WriterSurroundings) {
    this.#rotation = rotation;
    this.#chunkBytes = Math.min(CHUNK_BYTES, fileBytes / CHUNKS_IN_A_FILE);
    this.#timeline = surroundings.timeline;
    this.#sortingMs = surroundings.sortingMs ?? 0;
    this.#timers = surroundings.timers ?? systemTime;
    this.#warn = surroundings.warn ?? complain;
  }

  /** Resolves once the first file is on the disk, or the disk has turned out to be in trouble. Rejects with a UsageError. */
  static async open(
    options: RecordOptions,
    description: RunDescription,
    surroundings: WriterSurroundings,
  ): Promise<RecordingWriter> {
    try {
      const head = { run: randomUUID(), description: storeDescription(description), topics: topicsOf(description) };
      const { fileBytes, totalBytes, ifPresent } = settingsOf(options, head.description.length);
      // Now is a better time to learn that the file could not be read than after the run.
      parseDescription(head.description);
      const shelf = new Shelf(surroundings.disk ?? realDisk, options.record!, totalBytes - fileBytes, ifPresent);
      const writer = new RecordingWriter(new Rotation(shelf, head, fileBytes), fileBytes, surroundings);
      await writer.#begin();
      return writer;
    } catch (error) {
      throw error instanceof UsageError ? error : new UsageError(`cannot record: ${messageOf(error)}`);
    }
  }

  /** Whether a sender that can wait, as a simulation can, should await `catchUp` and then ask again. */
  get isBehind(): boolean {
    return this.#state === 'well' && this.#backlog.bytes > PRESSING_BYTES;
  }

  add(message: Message): void {
    this.#backlog.add(message);
    if (message.topic === TOPICS.gaps) this.#complain(`the node ${message.node} could not pass all of its records on`);
    if (this.#backlog.bytes < this.#writeAtBytes || this.#state !== 'well' || this.#writing) return;
    // The work is taken out of the handler that added the message.
    void this.#write(() => new Promise<void>((resolve) => this.#timers.defer(resolve)));
  }

  /** It does not wait for long, so that its caller can still be interrupted. */
  async catchUp(): Promise<void> {
    if (this.isBehind) await settlesWithin(this.#write(), FLUSH_MS, this.#timers);
  }

  /** For a process that is stuck or exiting: writes what waits to the real disk, at once. */
  saveNow(): void {
    if (this.#state !== 'well') return;
    try {
      this.#rotation.writeAhead(this.#backlog.peek(), this.#timeline.clockStep());
    } catch (error) {
      this.#complain(messageOf(error));
    }
  }

  /** Writes all that is left, and the summary. It never rejects, and gives up on a disk that does not answer. */
  close(): Promise<void> {
    return (this.#closing ??= this.#close());
  }

  async #begin(): Promise<void> {
    const beginning = this.#rotation.begin();
    let hasAnswered = true;
    try {
      hasAnswered = await settlesWithin(beginning, PATIENCE_MS, this.#timers);
    } catch (error) {
      if (!DISK_FAULTS.includes(errorCode(error))) throw error;
      this.#complain(messageOf(error));
    }
    if (!hasAnswered) {
      this.#complain(`the disk has not answered for ${PATIENCE_MS / 1000} s`);
      void this.#write(() => beginning);
    }
    this.#timer = this.#timers.after(FLUSH_MS, () => this.#flush());
  }

  #flush(): void {
    this.#timer = this.#timers.after(FLUSH_MS, () => this.#flush());
    if (this.#backlog.isDropping) this.#complain('records are coming faster than they can be written');
    // At a high rate the writing seldom pauses, so the sync cannot wait for its end.
    if (this.#writing) return this.#sync();
    const check = ++this.#flushes % FLUSHES_TO_A_CHECK === 0 ? () => this.#rotation.check() : undefined;
    void this.#write(check).then(() => this.#sync());
  }

  /** Writes what is due, after `first`, unless that is going on already. It never rejects. */
  #write(first?: () => Promise<unknown>): Promise<void> {
    this.#writing ??= this.#attempt(first).then((state) => {
      if (this.#state === 'well' || this.#state === 'failing') this.#state = state;
      this.#writeAtBytes = Math.min(this.#backlog.bytes + CHUNK_BYTES, PRESSING_BYTES);
      this.#writing = undefined;
    });
    return this.#writing;
  }

  async #attempt(first?: () => Promise<unknown>): Promise<'well' | 'failing'> {
    try {
      await first?.();
      const waitMs = this.#backlog.bytes >= PRESSING_BYTES ? 0 : this.#sortingMs;
      await this.#writeUntil(this.#timeline.now() - 1000 * waitMs);
      return 'well';
    } catch (error) {
      this.#complain(messageOf(error));
      return 'failing';
    }
  }

  async #writeUntil(until: number): Promise<void> {
    while (this.#state !== 'closed') {
      if (this.#held.length === 0) this.#held = this.#inOrder(this.#backlog.take(until, this.#chunkBytes));
      if (this.#held.length === 0) return;
      await this.#rotation.write(this.#held, this.#timeline.clockStep());
      for (const { topic, count } of this.#held) if (topic === TOPICS.gaps) this.#dropped += count;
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
    if (this.#isSyncing) return;
    this.#isSyncing = true;
    void this.#rotation
      .sync()
      .catch((error: unknown) => this.#complain(messageOf(error)))
      .finally(() => (this.#isSyncing = false));
  }

  /** Each cause is told once. */
  #complain(cause: string): void {
    if (this.#complaints.has(cause) || this.#complaints.size === MAX_COMPLAINTS) return;
    this.#complaints.add(cause);
    this.#warn(`the recording may have gaps: ${cause}`);
  }

  async #close(): Promise<void> {
    this.#timer?.cancel();
    this.#state = 'closing';
    if (!(await settlesWithin(this.#finish(), PATIENCE_MS, this.#timers)))
      this.#complain(`the disk had not finished ${PATIENCE_MS / 1000} s after the stop`);
    this.#state = 'closed';
    const lost = this.#held.reduce((sum, { count }) => sum + count, this.#dropped + this.#backlog.count);
    if (lost > 0) this.#warn(`the recording lacks ${lost} record(s), which could not be written`);
  }

  async #finish(): Promise<void> {
    await this.#writing;
    try {
      await this.#writeUntil(Infinity);
      // A file that lacks its last records must not look whole.
      if (this.#state !== 'closed') await this.#rotation.end(this.#timeline.clockStep());
    } catch (error) {
      this.#complain(messageOf(error));
    }
    await this.#rotation.abandon();
  }
}
