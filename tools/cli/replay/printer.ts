import type { TextOutput } from '../../../framework/io/index.js';
import type { RecordedKind } from '../../recording/records.js';
import type { Shown } from './calls.js';

/** Where a printer writes. What goes to the two stays in order on a terminal. */
export interface Outputs {
  readonly out: TextOutput;
  readonly errors: TextOutput;
}

/** One way to print a recording. It is given the chosen records in order, without the gaps. */
export interface Printer {
  readonly kinds: readonly RecordedKind[];
  add(shown: Shown): void;
  /** Prints whatever it has held back. */
  flush(): void;
}
