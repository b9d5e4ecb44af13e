import { LIMITS } from '../../../config/limits.js';
import type { WireProfile } from '../../../framework/index.js';
import { readUnsigned } from '../../common/big-endian.js';
import type { FrameFormat } from '../../framing/frame-scanner.js';
import { HUB_TYPE, HubFormat } from './hub-message.js';
import { explainFrame } from './wrong-profile.js';

const WRONG_PROFILE = '. The wire profile is likely wrong';

/**
 * Finds hub messages that follow one another with nothing between them. They have no start word and no checksum, so
 * after one bad header no later byte can be trusted: a search would take some message's data for a call.
 */
export class UnframedFormat implements FrameFormat {
  readonly maxFrameBytes: number;
  /** While this is set, no bytes are a message. */
  isLost = false;
  readonly #format: HubFormat;

  constructor(
    wire: WireProfile,
    private readonly maxPayload: number,
    private readonly onLost: (why: string) => void,
  ) {
    this.#format = new HubFormat(wire.sizeBytes);
    this.maxFrameBytes = this.#format.headerBytes + maxPayload;
  }

  frameAt(bytes: Uint8Array, head: number, tail: number): number | 'no' | 'unfinished' {
    const { headerBytes } = this.#format;
    if (this.isLost) return 'no';
    if (tail - head < headerBytes) return 'unfinished';
    const length = this.#format.lengthAt(bytes, head);
    const problem = this.#problemOf(bytes, head, length);
    if (problem === undefined) return tail - head < headerBytes + length ? 'unfinished' : headerBytes + length;
    this.isLost = true;
    this.onLost(problem);
    return 'no';
  }

  #problemOf(bytes: Uint8Array, head: number, length: number): string | undefined {
    const type = readUnsigned(bytes, head, 4);
    const port = readUnsigned(bytes, head + 4, 4);
    if (type > HUB_TYPE.response || port >= LIMITS.portArraySize)
      return `a message has type ${type} and port ${port}${explainFrame(bytes, head) ?? WRONG_PROFILE}`;
    if (length > this.maxPayload) return `a message has ${length} bytes${WRONG_PROFILE}, or maxPayload too small`;
    return undefined;
  }
}
