import { maxSizeOf } from '../../../framework/codec/sizes.js';
import { signatureOf } from '../../../framework/types/type.js';
import { displayOf, type ChannelDisplay } from '../../launch/channel-display.js';
import type { RunDescription } from '../description.js';

/** A rough ratio between a value's size in memory and on the wire. */
const BYTES_IN_MEMORY = 8;

export interface PlayedChannel {
  readonly display: ChannelDisplay;
  /** Whether it has the type that the page was told of. It may not, in a recording of several runs. */
  readonly fitsPage: boolean;
  /** Roughly the most memory that one of its values takes, in bytes. */
  readonly weight: number;
}

/** The channels of a recording, as each of its files declares them. */
export class PlayedChannels {
  readonly #signatures: ReadonlyMap<string, string>;
  readonly #byFile = new WeakMap<RunDescription, ReadonlyMap<string, PlayedChannel>>();

  constructor({ channels }: RunDescription) {
    this.#signatures = new Map(channels.map(({ name, type }) => [name, signatureOf(type)]));
  }

  find(name: string, file: RunDescription): PlayedChannel | undefined {
    return (this.#byFile.get(file) ?? this.#read(file)).get(name);
  }

  #read(file: RunDescription): ReadonlyMap<string, PlayedChannel> {
    const channels = new Map<string, PlayedChannel>();
    for (const spec of file.channels) {
      channels.set(spec.name, {
        display: displayOf(spec),
        fitsPage: this.#signatures.get(spec.name) === signatureOf(spec.type),
        weight: BYTES_IN_MEMORY * maxSizeOf(spec.type, file.wire),
      });
    }
    this.#byFile.set(file, channels);
    return channels;
  }
}
