/** The flags that say where and how much to record, by the names that the command line gives them. */
export interface RecordOptions {
  /** The file. */
  readonly record?: string;
  /** The most bytes in one file. */
  readonly recordSize?: number;
  /** The most bytes in all of them. */
  readonly recordTotal?: number;
  readonly recordOverwrite?: boolean;
  readonly recordAppend?: boolean;
  /** Patterns that choose more or fewer calls. */
  readonly recordCalls?: readonly string[];
}
