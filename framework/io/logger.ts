import { fitText } from '../codec/blobs.js';
import { messageOf, show } from '../types/errors.js';
import type { Time } from '../types/time.js';
import { printf } from './printf.js';

/** In rising order. A filter at `off` lets nothing through. */
export const LOG_FILTERS = ['debug', 'info', 'warn', 'error', 'critical', 'off'] as const;
/** The lowest level that a logger lets through: `debug`, `info`, `warn`, `error`, `critical`, or `off` for none. */
export type LogFilter = (typeof LOG_FILTERS)[number];
/** How serious a line of a log is, from `debug` up to `critical`. */
export type LogLevel = Exclude<LogFilter, 'off'>;

/** One line that a logger wrote. */
export interface LogEntry {
  readonly time: Time;
  readonly level: LogLevel;
  /** Whose logger wrote it. */
  readonly name: string;
  readonly text: string;
}

/** Takes the entries that loggers let through. */
export interface LogOutput {
  write(entry: LogEntry): void;
}

const MAX_TEXT_BYTES = 8192;

export function rankOf(level: LogFilter): number {
  const rank = LOG_FILTERS.indexOf(level);
  if (rank < 0) throw new RangeError(`${show(level)} is not a log level (${LOG_FILTERS.join(', ')})`);
  return rank;
}

type Write = (format: string, ...args: unknown[]) => void;

/** One component's free-form text. Its methods can be taken off it, and never throw for what they are given to show. */
export class Logger {
  readonly debug = this.#writer('debug');
  readonly info = this.#writer('info');
  readonly warn = this.#writer('warn');
  readonly error = this.#writer('error');
  readonly critical = this.#writer('critical');
  readonly #emit: (level: LogLevel, text: string) => void;
  #lowest: number;

  /** @internal */
  constructor(level: LogFilter, emit: (level: LogLevel, text: string) => void) {
    this.#lowest = rankOf(level);
    this.#emit = emit;
  }

  /** The lowest level that it lets through. */
  get level(): LogFilter {
    return LOG_FILTERS[this.#lowest]!;
  }

  set level(level: LogFilter) {
    this.#lowest = rankOf(level);
  }

  readonly isEnabled = (level: LogLevel): boolean => rankOf(level) >= this.#lowest;

  #writer(level: LogLevel): Write {
    const rank = rankOf(level);
    return (format, ...args) => {
      if (rank >= this.#lowest) this.#emit(level, fitText(textOf(format, args), MAX_TEXT_BYTES));
    };
  }
}

function textOf(format: unknown, args: unknown[]): string {
  try {
    return typeof format === 'string' ? printf(format, args) : printf('%s', [format, ...args]);
  } catch (error) {
    return `${show(format)} could not be formatted: ${messageOf(error)}`;
  }
}
