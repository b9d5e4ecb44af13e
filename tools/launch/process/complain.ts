import { escapeControls } from '../../../framework/io/index.js';

/** A message from the command line itself, as opposed to a deployment's. */
export function complain(message: string): void {
  process.stderr.write(`tprime: ${escapeControls(message)}\n`);
}
