import type { NewsExchange } from '../../../framework/index.js';
import { AT, KIND } from './packets.js';
import type { LinkHubConfig } from './settings.js';

type Carrier = Parameters<NewsExchange['addCarrier']>[0];

const LETTER_AT = AT.sequence;
const MAX_WAITING = 256;

/** Carries the letters of direct commands over one link. Their writers ask after them, so one that cannot go is dropped. */
export class Letters {
  readonly #carrier: Carrier;
  #waiting: Uint8Array[] = [];

  constructor(
    config: LinkHubConfig,
    private readonly exchange: NewsExchange,
    link: { readonly isOpen: () => boolean; readonly onWaiting: () => void },
  ) {
    this.#carrier = {
      leadsTo: config.hearsOf,
      acceptsFor: config.tellsOf,
      carriesCommands: config.directCommands,
      timeoutMs: config.timeoutMs,
      send: (letter) => {
        if (!link.isOpen() || this.#waiting.length >= MAX_WAITING) return;
        this.#waiting.push(letter);
        link.onWaiting();
      },
    };
    exchange.addCarrier(this.#carrier);
  }

  get isWaiting(): boolean {
    return this.#waiting.length > 0;
  }

  /** The packet of the oldest that waits. The session and the stamp are left to be filled in. */
  next(): Uint8Array {
    const letter = this.#waiting.shift()!;
    const packet = new Uint8Array(LETTER_AT + letter.length);
    packet[0] = KIND.letter;
    packet.set(letter, LETTER_AT);
    return packet;
  }

  /** Returns false if the packet makes no sense. */
  take(packet: Uint8Array): boolean {
    return this.exchange.takeLetter(packet.subarray(LETTER_AT), this.#carrier);
  }

  /** So that no command runs long after its sender has given up. */
  discard(): void {
    this.#waiting = [];
  }
}
