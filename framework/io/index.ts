// The entry point tprime/io.

export { forward, writeMessage, type Reader, type Writer } from './messages.js';
export { MemoryQueue } from './memory-queue.js';
export { SplitWriter } from './split-writer.js';

export type { LogEntry, LogFilter, LogLevel, LogOutput, Logger } from './logger.js';
export { Logging } from './logging.js';
export { BufferedLogOutput, TextLogOutput } from './log-outputs.js';

export {
  LineEndingOutput,
  StreamOutput,
  StringOutput,
  nullOutput,
  standardOutput,
  type TextOutput,
} from './text-outputs.js';
export { TaggedOutput } from './tagged-output.js';
export { escapeControls } from './escape.js';
export { readTextFile } from './text-file.js';
