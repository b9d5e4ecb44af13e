import { writeUnsigned } from '../../common/big-endian.js';
import { AT, CONTROL_BYTES, KIND, NEWEST_VERSION, OLDEST_VERSION, u32, words } from './packets.js';
import type { PortMap } from './port-map.js';

interface HandshakeHost {
  readonly isUp: () => boolean;
  /** Sends to whoever sent the packet being handled. */
  readonly reply: (packet: Uint8Array) => void;
  /** Unless it is the first, the peer is a new process or has forgotten this one. */
  readonly newSession: (isFirst: boolean) => void;
  /** The dialler has been heard, or the listener has answered. */
  readonly greeted: () => void;
  readonly mismatch: (detail: string) => void;
  readonly random: () => number;
}

const GREETING_BYTES = 21;
/** Set in the listener's offer to a dialler of version 2, so that it need not remember whom it offered what. */
const NEWEST_OFFER = 0x8000_0000;
/** Each end has had the time to name a difference by then. */
const UNEXPLAINED_AFTER = 5;

/**
 * Agrees on a session: one number chosen by each end. The listener keeps no state for a hello, and starts a
 * session only when a packet bears its latest offer, so no delayed or repeated packet can disturb a live one.
 */
export class Handshake {
  /** Of the session. */
  version = NEWEST_VERSION;
  readonly #listens: boolean;
  readonly #map: PortMap;
  readonly #host: HandshakeHost;
  #session: readonly [listener: number, dialler: number] = [0, 0];
  /** This end's half of the next session. */
  #offer: number;
  #unexplained = 0;

  constructor(listens: boolean, map: PortMap, host: HandshakeHost) {
    this.#listens = listens;
    this.#map = map;
    this.#host = host;
    this.#offer = this.#draw();
  }

  /** A number that is new with each session, and never 0. */
  get sessionId(): number {
    return this.#session[0];
  }

  hello(): Uint8Array {
    return words(KIND.hello, OLDEST_VERSION, this.#map.digest, this.#offer, ...this.#session, NEWEST_VERSION);
  }

  /** Writes the session into a packet. */
  sign(packet: Uint8Array): void {
    writeUnsigned(packet, AT.session, 4, this.#session[0]);
    writeUnsigned(packet, AT.session + 4, 4, this.#session[1]);
  }

  /** Whether a packet belongs to the session, which it may just have begun. */
  admits(packet: Uint8Array): boolean {
    const listener = u32(packet, AT.session);
    const dialler = u32(packet, AT.session + 4);
    if (this.#isCurrent(listener, dialler)) return true;
    if (this.#listens && packet[0] !== KIND.reset && !this.#host.isUp())
      this.#host.reply(words(KIND.reset, listener, dialler));
    return false;
  }

  /** Handles a packet that needs no session. Returns false if it makes no sense. */
  take(packet: Uint8Array): boolean {
    const kind = packet[0];
    if (kind === (this.#listens ? KIND.hello : KIND.welcome)) return this.#greeted(packet);
    if (kind !== KIND.map && kind !== KIND.differs) return false;
    if (this.#host.isUp()) return true;
    if (kind === KIND.differs) this.#explain(`only the peer has ${Buffer.from(packet.subarray(1)).toString()}`);
    else this.#compareMap(packet);
    return true;
  }

  #compareMap(packet: Uint8Array): void {
    for (const text of this.#map.missingFrom(packet)) {
      this.#explain(`only this end has ${text}`);
      this.#host.reply(Buffer.concat([words(KIND.differs), Buffer.from(text)]).subarray(0, CONTROL_BYTES));
    }
  }

  #greeted(packet: Uint8Array): boolean {
    if (packet.length < GREETING_BYTES) return false;
    const version = u32(packet, 1);
    const digest = u32(packet, 5);
    const nonce = u32(packet, 9);
    const listener = u32(packet, 13);
    const dialler = u32(packet, 17);
    const speaksNewest = packet.length >= GREETING_BYTES + 4 && u32(packet, GREETING_BYTES) >= NEWEST_VERSION;
    const agreed = version === OLDEST_VERSION && digest === this.#map.digest;
    if (!agreed && this.#host.isUp()) return true;

    if (this.#listens) {
      const offer = speaksNewest ? this.#offer + NEWEST_OFFER : this.#offer;
      const proposed = agreed && this.#isCurrent(listener, dialler) ? this.#session : [offer, nonce];
      const session = agreed ? proposed : [0, 0];
      this.#host.reply(words(KIND.welcome, OLDEST_VERSION, this.#map.digest, nonce, ...session, NEWEST_VERSION));
      if (agreed) this.#host.greeted();
    } else if (agreed && nonce === this.#offer) {
      if (!this.#isCurrent(listener, dialler)) this.#begin(listener, dialler, speaksNewest);
      this.#offer = this.#draw();
      this.#host.greeted();
    }
    if (!agreed) this.#disagree(version);
    return true;
  }

  #disagree(version: number): void {
    if (version !== OLDEST_VERSION)
      return this.#host.mismatch(
        `it speaks version ${version} of the link protocol, not ${OLDEST_VERSION} or ${NEWEST_VERSION}`,
      );
    for (const packet of this.#map.packets()) this.#host.reply(packet);
    this.#unexplained++;
    if (this.#unexplained === UNEXPLAINED_AFTER)
      this.#host.mismatch('its ports are in another order, or in other lanes');
  }

  #explain(difference: string): void {
    this.#unexplained = 0;
    this.#host.mismatch(difference);
  }

  #isCurrent(listener: number, dialler: number): boolean {
    if (this.#listens && listener % NEWEST_OFFER === this.#offer) {
      this.#offer = this.#draw();
      this.#begin(listener, dialler, listener >= NEWEST_OFFER);
    }
    return listener !== 0 && listener === this.#session[0] && dialler === this.#session[1];
  }

  #begin(listener: number, dialler: number, speaksNewest: boolean): void {
    const isFirst = this.#session[0] === 0;
    this.#session = [listener, dialler];
    this.version = speaksNewest ? NEWEST_VERSION : OLDEST_VERSION;
    this.#host.newSession(isFirst);
  }

  /** Never 0, which stands for no session. */
  #draw(): number {
    return 1 + Math.floor(this.#host.random() * (NEWEST_OFFER - 1));
  }
}
