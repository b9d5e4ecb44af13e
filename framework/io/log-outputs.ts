import { FifoQueue } from '../containers/index.js';
import { painter, type Paint, type Style } from './colour.js';
import { escapeControls } from './escape.js';
import type { LogEntry, LogLevel, LogOutput } from './logger.js';
import type { TextOutput } from './text-outputs.js';

export const LEVEL_STYLES: Readonly<Record<LogLevel, Style>> = {
  debug: 'dim',
  info: 'cyan',
  warn: 'yellow',
  error: 'red',
  critical: 'alarm',
};

/** Writes one line for each entry, with the time in UTC. */
export class TextLogOutput implements LogOutput {
  readonly #text: TextOutput;
  readonly #paint: Paint;

  constructor(text: TextOutput) {
    this.#text = text;
    this.#paint = painter(text.colour ?? false);
  }

  write({ time, level, name, text }: LogEntry): void {
    const stamp = new Date(time.seconds * 1000 + time.microseconds / 1000).toISOString();
    const label = this.#paint(LEVEL_STYLES[level], level.padEnd('critical'.length));
    this.#text.write(`${stamp}  ${label}  ${escapeControls(`${name}  ${text}`)}\n`);
  }
}

/** Holds entries until `flush`, so that a slow output stays out of the code that logs. When full it drops the newest. */
export class BufferedLogOutput implements LogOutput {
  readonly #next: LogOutput;
  readonly #entries: FifoQueue<LogEntry & { droppedAfter: number }>;
  #dropped = 0;

  constructor(next: LogOutput, capacity: number) {
    if (capacity < 1) throw new RangeError('A BufferedLogOutput needs room for at least one entry');
    this.#next = next;
    this.#entries = new FifoQueue(capacity);
  }

  get size(): number {
    return this.#entries.size;
  }

  get dropped(): number {
    return this.#dropped;
  }

  write(entry: LogEntry): void {
    if (this.#entries.push({ ...entry, droppedAfter: 0 })) return;
    this.#entries.at(this.size - 1).droppedAfter++;
    this.#dropped++;
  }

  /** Passes on up to `max` entries, and returns how many. A warning marks each place where some are missing. */
  flush(max = this.size): number {
    let count = 0;
    for (; count < max && !this.#entries.empty; count++) {
      const { droppedAfter, ...entry } = this.#entries.shift()!;
      this.#next.write(entry);
      if (droppedAfter === 0) continue;
      const text = `${droppedAfter} log line(s) were dropped here, since the buffer was full`;
      this.#next.write({ time: entry.time, level: 'warn', name: 'tprime', text });
    }
    return count;
  }
}
