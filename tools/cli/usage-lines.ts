import { complain } from '../launch/process/complain.js';
import { UsageError } from '../launch/usage-error.js';

/** Throws a UsageError with the last line, after printing the others, since such an error is printed on one line. */
export function refuseWithLines(message: string): never {
  const lines = message.split('\n');
  const last = lines.pop()!;
  lines.forEach(complain);
  throw new UsageError(last);
}
