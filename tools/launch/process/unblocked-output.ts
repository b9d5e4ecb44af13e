// Node writes to a terminal or a file with a call that blocks, and gives the stream up after one error.

import { constants, fstatSync, openSync, write, writeSync } from 'node:fs';
import { reasonOf } from '../../../components/os/disk/disk-errors.js';
import { errorCode } from '../../../components/os/error-code.js';
import { LIMITS } from '../../../config/limits.js';

const RETRY_MS = 20;
const BATCH_BYTES = 64 * 1024;
const NEWLINE = 0x0a;
const LINE_BREAK = Buffer.of(NEWLINE);

interface OutputObserver {
  readonly dropped: (lines: number, why: string) => void;
  /** All that was waiting has been written. */
  readonly caughtUp: () => void;
}

interface Piece {
  readonly fd: number;
  readonly bytes: Buffer;
}

function linesIn(bytes: Buffer): number {
  let lines = 0;
  for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) lines++;
  return lines;
}

/** Keeps what cannot be written yet, in order, and drops what is too much or fails. Both streams share one, to stay in order. */
class Backlog {
  bytes = 0;
  #pieces: Piece[] = [];
  #busy = false;
  /** By descriptor, what was last written there. A line that a failure `cut` is ended before the next begins. */
  readonly #lastLine = new Map<number, 'ended' | 'open' | 'cut'>();

  /** A terminal is written without waiting. A file cannot be, so it is written from the thread pool. */
  constructor(
    private readonly kind: 'terminal' | 'file',
    private readonly observer: OutputObserver,
  ) {}

  add(fd: number, bytes: Buffer): void {
    if (this.bytes >= LIMITS.terminalBacklogBytes) return this.observer.dropped(linesIn(bytes), 'it is not being read');
    this.#pieces.push({ fd, bytes });
    this.bytes += bytes.length;
    if (!this.#busy) this.#writeOn();
  }

  /** For when the event loop will not run again, or not for long. */
  flushNow(): void {
    for (const { fd, bytes } of this.kind === 'file' ? this.#pieces.splice(0) : []) {
      this.bytes -= bytes.length;
      try {
        writeSync(fd, bytes);
      } catch (error) {
        this.observer.dropped(linesIn(bytes), reasonOf(error));
      }
    }
  }

  #writeOn(): void {
    this.#busy = true;
    for (let batch = this.#takeBatch(); batch; batch = this.#takeBatch()) {
      if (this.kind === 'file') return this.#writeToFile(batch);
      if (!this.#writeToTerminal(batch)) return void setTimeout(() => this.#writeOn(), RETRY_MS);
    }
    this.#busy = false;
  }

  #takeBatch(): Piece | undefined {
    const [first] = this.#pieces;
    if (!first) return undefined;
    const parts: Buffer[] = [];
    let size = 0;
    for (const { fd, bytes } of this.#pieces) {
      if (fd !== first.fd || size >= BATCH_BYTES) break;
      parts.push(bytes);
      size += bytes.length;
    }
    this.#pieces.splice(0, parts.length);
    if (this.#lastLine.get(first.fd) === 'cut') this.#endLine(first.fd);
    return { fd: first.fd, bytes: Buffer.concat(parts, size) };
  }

  /** Returns false if the terminal takes no more for now. */
  #writeToTerminal(batch: Piece): boolean {
    try {
      this.#written(batch, writeSync(batch.fd, batch.bytes));
    } catch (error) {
      if (errorCode(error) === 'EAGAIN') {
        this.#pieces.unshift(batch);
        return false;
      }
      this.#failed(batch, error);
    }
    return true;
  }

  #writeToFile(batch: Piece): void {
    write(batch.fd, batch.bytes, (error, count) => {
      if (error) this.#failed(batch, error);
      else this.#written(batch, count);
      this.#writeOn();
    });
  }

  #written({ fd, bytes }: Piece, count: number): void {
    this.bytes -= count;
    this.#lastLine.set(fd, bytes[count - 1] === NEWLINE ? 'ended' : 'open');
    if (count < bytes.length) this.#pieces.unshift({ fd, bytes: bytes.subarray(count) });
    else if (this.bytes === 0) this.observer.caughtUp();
  }

  #failed({ fd, bytes }: Piece, error: unknown): void {
    this.bytes -= bytes.length;
    if (this.#lastLine.get(fd) === 'open') this.#lastLine.set(fd, 'cut');
    this.observer.dropped(linesIn(bytes), reasonOf(error));
  }

  #endLine(fd: number): void {
    try {
      writeSync(fd, LINE_BREAK);
      this.#lastLine.set(fd, 'ended');
    } catch {
      // It is tried again before the next line.
    }
  }
}

/** A second opening of a terminal, since making the first one non-blocking would change it for the shell too. */
function reopenTerminal(fd: number): number | undefined {
  // A user can always open the controlling terminal, even one that belongs to another user.
  for (const path of [`/proc/self/fd/${fd}`, '/dev/tty']) {
    try {
      return openSync(path, constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
    } catch {
      continue;
    }
  }
  return undefined;
}

function isPipe(fd: number): boolean {
  const stats = fstatSync(fd);
  return stats.isFIFO() || stats.isSocket();
}

/** A pipe never blocks, but Node would keep what it does not take without limit. */
function boundPipe(stream: NodeJS.WriteStream, observer: OutputObserver): void {
  // One whose writes go somewhere else already is bounded there.
  if (Object.hasOwn(stream, 'write')) return;
  const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
  stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    if (stream.writableLength < LIMITS.terminalBacklogBytes) return write(chunk, ...rest);
    observer.dropped(linesIn(Buffer.from(chunk)), 'it is not being read');
    const done = rest.at(-1);
    if (typeof done === 'function') process.nextTick(done);
    return false;
  };
  stream.on('drain', observer.caughtUp);
}

const backlogs: Backlog[] = [];

/** From now on, nothing that is written to standard output or error blocks, fails or piles up without limit. */
export function unblockOutput(observer: OutputObserver): void {
  const terminals = new Backlog('terminal', observer);
  const files = new Backlog('file', observer);
  backlogs.push(terminals, files);
  for (const stream of [process.stdout, process.stderr]) {
    if (isPipe(stream.fd)) {
      boundPipe(stream, observer);
      continue;
    }
    const backlog = stream.isTTY ? terminals : files;
    const fd = stream.isTTY ? reopenTerminal(stream.fd) : stream.fd;
    if (fd === undefined) continue;
    stream._write = (chunk: string | Buffer, encoding: BufferEncoding, done: () => void): void => {
      backlog.add(fd, typeof chunk === 'string' ? Buffer.from(chunk, encoding) : Buffer.from(chunk));
      done();
    };
    stream._writev = undefined;
  }
  process.on('exit', flushOutputNow);
}

export function flushOutputNow(): void {
  for (const backlog of backlogs) backlog.flushNow();
}

export function unwrittenBytes(): number {
  return backlogs.reduce(
    (sum, { bytes }) => sum + bytes,
    process.stdout.writableLength + process.stderr.writableLength,
  );
}
