import { timeFromEpochMs, type Time } from '../types/time.js';
import { Logger, rankOf, type LogEntry, type LogFilter, type LogOutput } from './logger.js';

export interface LoggingOptions {
  readonly outputs?: readonly LogOutput[];
  /** Each logger's filter to begin with. Default: `info`. */
  readonly level?: LogFilter;
  /** Default: the system's. */
  readonly clock?: { time(): Time };
}

/** A set of loggers by name, and the outputs that they share. Each node has one. */
export class Logging {
  readonly #loggers = new Map<string, Logger>();
  readonly #clock: { time(): Time };
  #outputs: readonly LogOutput[];
  #level: LogFilter;
  #writing = false;
  #dropped = 0;

  constructor({
    outputs = [],
    level = 'info',
    clock = { time: () => timeFromEpochMs(Date.now()) },
  }: LoggingOptions = {}) {
    rankOf(level);
    this.#outputs = [...outputs];
    this.#level = level;
    this.#clock = clock;
  }

  /** Entries that an output threw on, or that were logged from inside an output. */
  get dropped(): number {
    return this.#dropped;
  }

  /** The same one for the same name. */
  logger(name: string): Logger {
    const logger =
      this.#loggers.get(name) ??
      new Logger(this.#level, (level, text) => this.#write({ time: this.#clock.time(), level, name, text }));
    this.#loggers.set(name, logger);
    return logger;
  }

  /** Sets one logger's filter, or without `name` that of all. Returns false if no logger has the name. */
  setLevel(level: LogFilter, name?: string): boolean {
    rankOf(level);
    if (name === undefined) this.#level = level;
    for (const [own, logger] of this.#loggers) if (name === undefined || name === own) logger.level = level;
    return name === undefined || this.#loggers.has(name);
  }

  /** Returns a function that removes it. */
  addOutput(output: LogOutput): () => void {
    this.#outputs = [...this.#outputs, output];
    return () => {
      this.#outputs = this.#outputs.filter((other) => other !== output);
    };
  }

  #write(entry: LogEntry): void {
    // An output that logs would otherwise feed itself without end.
    if (this.#writing) {
      this.#dropped++;
      return;
    }
    this.#writing = true;
    for (const output of this.#outputs) {
      try {
        output.write(entry);
      } catch {
        this.#dropped++;
      }
    }
    this.#writing = false;
  }
}
