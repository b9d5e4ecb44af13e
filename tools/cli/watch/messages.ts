// `tprime run --watch` starts each run as a child, since a process cannot forget the modules that it has loaded.

/** The variable that makes a `tprime run --watch` be such a child. It holds a Brief as JSON. */
export const BRIEF_VARIABLE = 'TPRIME_WATCHED_RUN';

export interface Brief {
  readonly watcher: number;
  /** These keep the console's address the same in every run. */
  readonly token: string;
  readonly consolePort?: number;
  /** An earlier run began the recording, so this one goes on after it. */
  readonly hasRecording?: boolean;
}

export type RunNews =
  | { readonly kind: 'files'; readonly files: readonly string[] }
  | { readonly kind: 'console'; readonly port: number }
  | { readonly kind: 'recording' }
  /** The topology is valid. From now on a stop can take `stopMs`. */
  | { readonly kind: 'loaded'; readonly stopMs: number };
