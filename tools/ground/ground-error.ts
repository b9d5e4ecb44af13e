/** A command or a file transfer has no result, or has failed. */
export class GroundError extends Error {
  override readonly name = 'GroundError';
  /**
   * `unsent` means that nothing reached the vehicle, and `failed` that a transfer is known to have failed. After any
   * other, the vehicle may or may not have acted.
   */
  readonly reason: 'unsent' | 'failed' | 'timeout' | 'disconnected' | 'ambiguous' | 'unconfirmed' | 'stopped';

  /** @internal */
  constructor(reason: GroundError['reason'], message: string) {
    super(message);
    this.reason = reason;
  }
}
