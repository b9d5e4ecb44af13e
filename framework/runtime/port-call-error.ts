import { messageOf } from '../types/errors.js';

/** A port with a result could not give one. Its caller cannot go on, so this is thrown there. */
export class PortCallError extends Error {
  override readonly name = 'PortCallError';

  constructor(port: string, cause: unknown) {
    super(`the call to ${port} failed: ${messageOf(cause)}`, { cause });
  }
}
