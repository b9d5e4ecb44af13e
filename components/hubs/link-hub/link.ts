import type { Cancellable, Clock } from '../../../framework/index.js';
import { writeUnsigned } from '../../common/big-endian.js';
import { Handshake } from './handshake.js';
import type { Lanes } from './lanes.js';
import { AT, KIND, SESSION_BYTES, ahead, readStatus, u32, words, writeStatus } from './packets.js';
import type { PortMap } from './port-map.js';
import type { Receiver } from './receiver.js';
import type { Sender } from './sender.js';
import type { LinkHubConfig } from './settings.js';

export const PEER_STOPPED = 'it stopped';

export interface LinkHost {
  readonly clock: Clock;
  readonly random: () => number;
  /** If false, the host calls `wake` when that changes. */
  readonly canTransmit: () => boolean;
  readonly transmit: (packet: Uint8Array) => void;
  /** The packet being handled came from where replies should go. */
  readonly confirmSender: () => void;
  readonly hangUp: () => void;
  readonly onUp: () => void;
  readonly onDown: (cause: string) => void;
  readonly onRestart: (lostCalls: number) => void;
  readonly onMismatch: (detail: string) => void;
  readonly onMalformed: () => void;
  readonly onRoom: () => void;
}

/** One end of a link: its state, its timers, and what goes out when. */
export class Link {
  up = false;
  /** The driver has a connection. */
  connected = false;
  readonly #handshake: Handshake;
  #stamp = 0;
  #echo = 0;
  #latestStatus = 0;
  #statusDue: 'no' | 'yes' | 'poll' = 'no';
  #scheduled = false;
  #silentBeats = 0;
  #retry: Cancellable | undefined;
  #retryMs: number;
  #progressed = false;
  #left = false;

  constructor(
    private readonly config: LinkHubConfig,
    map: PortMap,
    private readonly halves: { readonly sender: Sender; readonly receiver: Receiver; readonly lanes: Lanes },
    private readonly host: LinkHost,
  ) {
    this.#retryMs = config.retryMs;
    this.#handshake = new Handshake(config.role === 'listener', map, {
      isUp: () => this.up,
      reply: (packet) => {
        host.confirmSender();
        this.#transmitIfPossible(packet);
      },
      newSession: () => {
        this.#down('it restarted');
        this.#stamp = 0;
        this.#echo = 0;
        this.#latestStatus = 0;
        halves.receiver.restart();
        host.onRestart(halves.sender.restart());
        host.onRoom();
      },
      welcomed: () => this.#heard(),
      mismatch: host.onMismatch,
      random: host.random,
    });
    host.clock.every(config.heartbeatMs, () => this.#beat());
  }

  connectionBegan(): void {
    if (this.#left) return;
    this.connected = true;
    this.#silentBeats = 0;
    this.#down('the connection was replaced');
    this.#dial();
  }

  connectionEnded(): void {
    this.connected = false;
    this.#down('the connection ended');
  }

  /** On a slow line one packet can take longer than the timeout, with the heartbeats behind it. */
  stillArriving(): void {
    if (this.up) this.#silentBeats = 0;
  }

  /** Sends what can be sent, at the end of this turn. */
  wake(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    this.host.clock.defer(this.#pump);
  }

  sendStatus(due: 'yes' | 'poll' = 'yes'): void {
    if (this.#statusDue !== 'poll') this.#statusDue = due;
    this.wake();
  }

  /** A last status, so that the peer's count of what is unacknowledged is right, and then goodbye. */
  leave(): void {
    this.#left = true;
    if (!this.up) return;
    this.#transmitStatus();
    this.#transmitInSession(words(KIND.bye, 0, 0, 0));
    this.up = false;
  }

  take(packet: Uint8Array): void {
    if (this.#left) return;
    const kind = packet[0] ?? 0;
    if (kind < KIND.reset) return this.#handshake.take(packet) ? undefined : this.host.onMalformed();
    if (kind > KIND.part || packet.length < SESSION_BYTES) return this.host.onMalformed();
    if (!this.#handshake.admits(packet)) return;
    if (kind === KIND.reset) return this.#down('it restarted');
    if (packet.length < AT.sequence) return this.host.onMalformed();

    const stamp = u32(packet, AT.stamp);
    if (ahead(stamp, this.#echo) > 0) {
      this.#echo = stamp;
      if (kind !== KIND.bye) this.#heard();
    }
    // Its stamp keeps the packets that it has overtaken from bringing the link up again.
    if (kind === KIND.bye) return this.#down(PEER_STOPPED);
    if (kind === KIND.status) return this.#takeStatus(packet, stamp);
    this.halves.receiver.take(packet);
    this.sendStatus();
  }

  #takeStatus(packet: Uint8Array, stamp: number): void {
    const status = readStatus(packet);
    if (!status) return this.host.onMalformed();
    if (status.poll) this.sendStatus();
    if (ahead(stamp, this.#latestStatus) <= 0) return;
    this.#latestStatus = stamp;
    this.halves.receiver.passedBy(status.sequence, status.firstCall);
    if (this.halves.sender.hear(status)) this.#progressed = true;
    this.host.onRoom();
    if (this.halves.sender.waiting > 0) this.wake();
  }

  #heard(): void {
    this.#silentBeats = 0;
    this.host.confirmSender();
    if (this.up) return;
    this.up = true;
    this.#restartRetries();
    this.sendStatus('poll');
    this.host.onUp();
  }

  #down(cause: string): void {
    if (!this.up) return;
    this.up = false;
    this.host.onDown(cause);
    this.#restartRetries();
    this.#retryLater();
  }

  #dial(): void {
    this.#restartRetries();
    this.#tryAgain();
  }

  /** Beats are counted, not time, so that a stall in this process is not taken for the peer's silence. */
  #beat(): void {
    if (this.up) this.sendStatus();
    if (!this.connected || ++this.#silentBeats * this.config.heartbeatMs <= this.config.timeoutMs) return;
    this.#silentBeats = 0;
    this.#down(`nothing was heard for ${this.config.timeoutMs} ms`);
    this.host.hangUp();
  }

  readonly #pump = (): void => {
    this.#scheduled = false;
    if (this.up && this.#statusDue !== 'no' && this.host.canTransmit()) this.#transmitStatus();
    while (this.up && this.host.canTransmit()) {
      const packet = this.halves.sender.next((this.#stamp + 1) >>> 0);
      if (!packet) break;
      this.#transmitInSession(packet);
    }
    if (this.halves.sender.awaitsNews) this.#retryLater();
  };

  #transmitStatus(): void {
    const { sender, receiver, lanes } = this.halves;
    const { next, arrived } = receiver.receipt;
    const { held, crowded } = lanes.receipt;
    const { sequence, firstCall } = sender;
    const poll = this.#statusDue === 'poll';
    this.#statusDue = 'no';
    this.#transmitInSession(writeStatus({ sequence, firstCall, poll, echo: this.#echo, next, arrived, held, crowded }));
  }

  #transmitInSession(packet: Uint8Array): void {
    this.#stamp = (this.#stamp + 1) >>> 0;
    writeUnsigned(packet, AT.stamp, 4, this.#stamp);
    this.host.transmit(this.#handshake.sign(packet));
  }

  #transmitIfPossible(packet: Uint8Array): void {
    if (this.host.canTransmit()) this.host.transmit(packet);
  }

  #restartRetries(): void {
    this.#retry?.cancel();
    this.#retry = undefined;
    this.#retryMs = this.config.retryMs;
  }

  #retryLater(): void {
    if (this.#retry) return;
    if (this.#progressed) this.#retryMs = this.config.retryMs;
    this.#progressed = false;
    this.#retry = this.host.clock.after(this.#retryMs, () => {
      this.#retry = undefined;
      this.#retryMs = Math.min(2 * this.#retryMs, Math.max(this.config.heartbeatMs, this.config.retryMs));
      this.#tryAgain();
    });
  }

  /** A timeout never repeats data. It asks, and the answer says exactly what was lost. */
  #tryAgain(): void {
    if (this.up) {
      if (!this.halves.sender.awaitsNews) return;
      if (!this.#progressed) this.sendStatus('poll');
    } else {
      if (!this.connected || this.config.role === 'listener') return;
      this.#transmitIfPossible(this.#handshake.hello());
    }
    this.#retryLater();
  }
}
