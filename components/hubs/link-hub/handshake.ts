import { writeUnsigned } from '../../common/big-endian.js';
import { AT, CONTROL_BYTES, KIND, VERSION, u32, words } from './packets.js';
import type { PortMap } from './port-map.js';

export interface HandshakeHost {
  readonly isUp: () => boolean;
  /** Sends to whoever sent the packet being handled. */
  readonly reply: (packet: Uint8Array) => void;
  /** The peer is a new process, or has forgotten this one. */
  readonly newSession: () => void;
  readonly welcomed: () => void;
  readonly mismatch: (detail: string) => void;
  readonly random: () => number;
}

const GREETING_BYTES = 21;
/** Each end has had the time to name a difference by then. */
const UNEXPLAINED_AFTER = 5;

/**
 * Agrees on a session: one number chosen by each end. The listener keeps no state for a hello, and starts a
 * session only when a packet bears its latest offer, so no delayed or repeated packet can disturb a live one.
 */
export class Handshake {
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

  hello(): Uint8Array {
    return words(KIND.hello, VERSION, this.#map.digest, this.#offer, ...this.#session);
  }

  /** Writes the session into a packet. */
  sign(packet: Uint8Array): Uint8Array {
    writeUnsigned(packet, AT.session, 4, this.#session[0]);
    writeUnsigned(packet, AT.session + 4, 4, this.#session[1]);
    return packet;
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
    for (const text of kind === KIND.map ? this.#map.missingFrom(packet) : []) {
      this.#explain(`only this end has ${text}`);
      this.#host.reply(Buffer.concat([words(KIND.differs), Buffer.from(text)]).subarray(0, CONTROL_BYTES));
    }
    return true;
  }

  #greeted(packet: Uint8Array): boolean {
    if (packet.length < GREETING_BYTES) return false;
    const [version, digest, nonce, listener, dialler] = [1, 5, 9, 13, 17].map((at) => u32(packet, at)) as [
      number,
      number,
      number,
      number,
      number,
    ];
    const agreed = version === VERSION && digest === this.#map.digest;
    if (!agreed && this.#host.isUp()) return true;

    if (this.#listens) {
      const session = !agreed ? [0, 0] : this.#isCurrent(listener, dialler) ? this.#session : [this.#offer, nonce];
      this.#host.reply(words(KIND.welcome, VERSION, this.#map.digest, nonce, ...session));
    } else if (agreed && nonce === this.#offer) {
      if (!this.#isCurrent(listener, dialler)) this.#begin(listener, dialler);
      this.#offer = this.#draw();
      this.#host.welcomed();
    }
    if (!agreed) this.#disagree(version);
    return true;
  }

  #disagree(version: number): void {
    if (version !== VERSION)
      return this.#host.mismatch(`it speaks version ${version} of the link protocol, not ${VERSION}`);
    for (const packet of this.#map.packets()) this.#host.reply(packet);
    if (++this.#unexplained === UNEXPLAINED_AFTER)
      this.#host.mismatch('its ports are in another order, or in other lanes');
  }

  #explain(difference: string): void {
    this.#unexplained = 0;
    this.#host.mismatch(difference);
  }

  #isCurrent(listener: number, dialler: number): boolean {
    if (this.#listens && listener === this.#offer) {
      this.#offer = this.#draw();
      this.#begin(listener, dialler);
    }
    return listener !== 0 && listener === this.#session[0] && dialler === this.#session[1];
  }

  #begin(listener: number, dialler: number): void {
    const isFirst = this.#session[0] === 0;
    this.#session = [listener, dialler];
    if (!isFirst) this.#host.newSession();
  }

  /** Never 0, which stands for no session. */
  #draw(): number {
    return 1 + Math.floor(this.#host.random() * 0xffff_ffff);
  }
}
