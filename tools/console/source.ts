import type { Sample } from '../launch/sample.js';
import type { Description, Line } from './protocol.js';

/** All that the console needs of a deployment. */
export interface ConsoleSource {
  readonly description: Description;
  /** The nodes that samples are expected from. The others are shown as `elsewhere`. */
  readonly here: readonly string[];
  readonly onSample: (listener: (sample: Sample) => void) => void;
  /** What a supervisor says of a node's process. Any line graver than ACTIVITY_LO means that the node is down. */
  readonly onSupervision: (listener: (line: Line) => void) => void;
  /** Sends `instance.COMMAND`, whose arguments have been checked, and gives its status. */
  readonly command: (name: string, args: Readonly<Record<string, unknown>>) => Promise<string>;
}
