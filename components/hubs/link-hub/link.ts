import { FwBuffer, type Cancellable, type Clock } from '../../../framework/index.js';
import { Gatherer } from '../../common/gatherer.js';
import { Composer, STATUS_DUE, type LinkParts, type StatusDue } from './composer.js';
import { Handshake } from './handshake.js';
import {
  AT,
  CALL_COST,
  KIND,
  OLDEST_VERSION,
  RECEIPT_BYTES,
  SESSION_BYTES,
  ahead,
  readReceipt,
  readStatus,
  u32,
  words,
  type Status,
} from './packets.js';
import type { PortMap } from './port-map.js';
import { ReceiptPace } from './receipt-pace.js';
import type { LinkHubConfig } from './settings.js';
import { Silence } from './silence.js';

export const PEER_STOPPED = 'it stopped';

interface LinkHost {
  readonly clock: Clock;
  readonly random: () => number;
  /** The peer may be at a breakpoint, so its silence means nothing. */
  readonly debugging: boolean;
  /** If false, the host calls `wake` when that changes. */
  readonly canTransmit: () => boolean;
  readonly transmit: (packet: FwBuffer) => void;
  /** The packet being handled came from where replies should go. */
  readonly confirmSender: () => void;
  readonly hangUp: () => void;
  readonly onUp: () => void;
  readonly onDown: (cause: string) => void;
  /** The link did not come up on a connection, in the time that is allowed for that. */
  readonly onNoAnswer: (ms: number) => void;
  readonly onRestart: (lostCalls: number) => void;
  readonly onMismatch: (detail: string) => void;
  readonly onMalformed: () => void;
  readonly onRoom: () => void;
  /** Calls have left or arrived. */
  readonly onTraffic: () => void;
}

/** One end of a link: its state, its timers, and when it sends. */
export class Link {
  up = false;
  /** The driver has a connection. */
  #connected = false;
  readonly #handshake: Handshake;
  readonly #composer: Composer;
  #latestStatus = 0;
  #delivering = false;
  /** The calls that are being delivered have given this end something to send. */
  #hasAnswer = false;
  readonly #receiptPace: ReceiptPace;
  readonly #gatherer: Gatherer;
  readonly #silence: Silence;
  #retry: Cancellable | undefined;
  #retryMs: number;
  #progressed = false;
  #left = false;

  constructor(
    private readonly config: LinkHubConfig,
    map: PortMap,
    private readonly parts: LinkParts,
    private readonly host: LinkHost,
  ) {
    this.#retryMs = config.retryMs;
    this.#gatherer = new Gatherer(host.clock, () => this.#pump());
    this.#receiptPace = new ReceiptPace(config, host.clock, () => this.wake());
    this.#silence = new Silence(config);
    this.#composer = new Composer(config, parts, () => this.#isLegacy, host.onTraffic);
    this.#handshake = new Handshake(config.role === 'listener', map, {
      isUp: () => this.up,
      reply: (packet) => {
        host.confirmSender();
        this.#transmitIfPossible(packet);
      },
      newSession: (isFirst) => this.#newSession(isFirst),
      greeted: () => this.#greeted(),
      mismatch: host.onMismatch,
      random: host.random,
    });
    host.clock.every(config.heartbeatMs, () => this.#beat());
  }

  connectionBegan(): void {
    if (this.#left) return;
    this.#connected = true;
    // A listener is greeted at once however long the line is, but a dialler has to wait for a round trip.
    this.#silence.restart(this.config.role === 'dialler' ? 'greeting' : 'steady');
    this.#down('the connection was replaced');
    this.#dial();
  }

  connectionEnded(): void {
    this.#connected = false;
    this.#down('the connection ended');
  }

  /** On a slow line one packet can take longer than the timeout, with the heartbeats behind it. */
  stillArriving(): void {
    if (this.up) this.#silence.restart();
  }

  /** Has what can be sent leave soon. */
  wake(): void {
    if (this.#delivering) this.#hasAnswer = true;
    else this.#gatherer.request();
  }

  sendStatus(due: StatusDue = STATUS_DUE.alone): void {
    this.#composer.demandStatus(due);
    this.wake();
  }

  /** A last status, so that the peer's count of what is unacknowledged is right, and then goodbye. */
  leave(): void {
    this.#left = true;
    if (!this.up) return;
    this.#transmitInSession(this.#composer.status());
    this.#transmitInSession(new FwBuffer(words(KIND.bye, 0, 0, 0)));
    this.up = false;
  }

  take(packet: Uint8Array): void {
    if (this.#left) return;
    const kind = packet[0] ?? 0;
    if (kind < KIND.reset) return this.#takeGreeting(packet);
    if (kind > KIND.callsWithReceipt || packet.length < SESSION_BYTES) return this.host.onMalformed();
    if (!this.#handshake.admits(packet)) return;
    if (kind === KIND.reset) return this.#down('it restarted');
    if (packet.length < AT.sequence) return this.host.onMalformed();

    const stamp = u32(packet, AT.stamp);
    if (ahead(stamp, this.#composer.echo) > 0) {
      this.#composer.echo = stamp;
      if (kind !== KIND.bye) this.#heard('steady');
    }
    // Its stamp keeps the packets that it has overtaken from bringing the link up again.
    if (kind === KIND.bye) return this.#down(PEER_STOPPED);
    if (kind === KIND.laneStatus || kind === KIND.portStatus) return this.#takeStatus(readStatus(packet), stamp);
    if (kind === KIND.callsWithReceipt) return this.#takeCallsWithReceipt(packet, stamp);
    if (kind === KIND.letter) return this.#takeLetter(packet);
    if (kind !== KIND.news) return this.#takeCalls(packet, packet.length);
    if (this.up && !this.parts.hearer.take(packet)) this.host.onMalformed();
    this.sendStatus();
  }

  #takeGreeting(packet: Uint8Array): void {
    if (!this.#handshake.take(packet)) this.host.onMalformed();
  }

  #takeCallsWithReceipt(packet: Uint8Array, stamp: number): void {
    const receipt = this.#isLegacy ? undefined : readReceipt(packet);
    this.#takeStatus(receipt, stamp);
    if (receipt) this.#takeCalls(packet, packet.length - RECEIPT_BYTES);
  }

  /** An answer leaves from the read that caused it, and takes the acknowledgement along. */
  #takeCalls(packet: Uint8Array, end: number): void {
    const { receiver, lanes } = this.parts;
    const callsBefore = receiver.nextCall;
    this.#delivering = true;
    try {
      receiver.take(packet, end);
    } finally {
      this.#delivering = false;
    }
    this.#composer.demandStatus(STATUS_DUE.withCalls);
    this.#receiptPace.count(end + CALL_COST * ahead(receiver.nextCall, callsBefore));
    // The sender should hear of a gap or a backlog without delay.
    const isInTrouble = receiver.nextInOrder === undefined || lanes.isHolding;
    if (this.#hasAnswer || this.#receiptPace.isUrgent) this.#pump();
    else if (isInTrouble) this.wake();
    else this.#receiptPace.request();
    this.#hasAnswer = false;
    this.host.onTraffic();
  }

  #takeLetter(packet: Uint8Array): void {
    if (!this.up) return;
    if (this.#isLegacy || !this.parts.letters.take(packet)) this.host.onMalformed();
  }

  /** Whether a letter that is sent now would leave. */
  get takesLetters(): boolean {
    return this.up && !this.#isLegacy;
  }

  #takeStatus(status: Status | undefined, stamp: number): void {
    if (!status) return this.host.onMalformed();
    if (status.poll) this.sendStatus();
    if (ahead(stamp, this.#latestStatus) <= 0) return;
    this.#latestStatus = stamp;
    this.parts.receiver.passedBy(status.sequence, status.firstCall);
    if (this.parts.sender.hear(status)) this.#progressed = true;
    this.parts.teller.hear(status.edition, status.echo);
    this.host.onRoom();
    if (this.parts.sender.hasMoreToSend || (!this.#isLegacy && this.parts.teller.isDue)) this.wake();
  }

  get #isLegacy(): boolean {
    return this.#handshake.version === OLDEST_VERSION;
  }

  get #awaitsNews(): boolean {
    return this.parts.sender.awaitsNews || this.parts.teller.awaitsReceipt;
  }

  #newSession(isFirst: boolean): void {
    const { sender, receiver, lanes, teller, hearer } = this.parts;
    sender.windows.byLane = this.#isLegacy;
    lanes.strict = this.#isLegacy;
    if (isFirst) return;
    this.#down('it restarted');
    this.#composer.restart();
    this.#latestStatus = 0;
    receiver.restart();
    lanes.peerRestarted();
    teller.repeat();
    hearer.sessionReplaced(this.#handshake.sessionId);
    this.host.onRestart(sender.restart());
    this.host.onRoom();
  }

  #greeted(): void {
    if (this.config.role === 'dialler') this.#heard('greeting');
    else if (!this.up) this.#silence.restart('greeting');
  }

  #heard(phase: 'greeting' | 'steady'): void {
    this.#silence.restart(phase);
    this.host.confirmSender();
    if (this.up) return;
    this.up = true;
    this.#restartRetries();
    this.sendStatus(STATUS_DUE.poll);
    this.host.onUp();
    if (this.#isLegacy) this.parts.hearer.presumeUp(this.#handshake.sessionId);
  }

  #down(cause: string): void {
    if (!this.up) return;
    this.up = false;
    this.parts.sender.linkWentDown();
    this.parts.letters.discard();
    this.host.onDown(cause);
    this.parts.hearer.linkWentDown(cause === PEER_STOPPED);
    this.#restartRetries();
    this.#retryLater();
  }

  #dial(): void {
    this.#restartRetries();
    this.#tryAgain(0);
  }

  #beat(): void {
    if (this.up) this.sendStatus();
    const silentMs = this.#connected && !this.host.debugging ? this.#silence.beat() : undefined;
    if (silentMs === undefined) return;
    if (this.up) this.#down(`nothing was heard for ${silentMs} ms`);
    else this.host.onNoAnswer(silentMs);
    this.host.hangUp();
  }

  #pump(): void {
    this.#receiptPace.restart();
    while (this.up && this.host.canTransmit()) {
      const packet = this.#composer.next();
      if (!packet) break;
      this.#transmitInSession(packet);
    }
    if (this.#awaitsNews) this.#retryLater();
  }

  #transmitInSession(packet: FwBuffer): void {
    this.#composer.stamp(packet.memory);
    this.#handshake.sign(packet.memory);
    this.host.transmit(packet);
  }

  #transmitIfPossible(packet: Uint8Array): void {
    if (this.host.canTransmit()) this.host.transmit(new FwBuffer(packet));
  }

  #restartRetries(): void {
    this.#retry?.cancel();
    this.#retry = undefined;
    this.#retryMs = this.config.retryMs;
  }

  #retryLater(): void {
    if (this.#retry) return;
    // Asking sooner than an acknowledgement can come would only crowd a slow line.
    const { retryMs, heartbeatMs } = this.config;
    if (this.#progressed) this.#retryMs = Math.max(retryMs, Math.min(this.parts.sender.tripMs, heartbeatMs));
    this.#progressed = false;
    this.#retry = this.host.clock.after(this.#retryMs, () => {
      const waitedMs = this.#retryMs;
      this.#retry = undefined;
      this.#retryMs = Math.min(2 * waitedMs, Math.max(heartbeatMs, retryMs));
      this.#tryAgain(waitedMs);
    });
  }

  /** A timeout never repeats data. It asks, and the answer says exactly what was lost. */
  #tryAgain(waitedMs: number): void {
    if (this.up) {
      if (!this.#awaitsNews) return;
      // Once the waits are as long as a heartbeat, the heartbeats tell the same.
      if (!this.#progressed && waitedMs < this.config.heartbeatMs) this.sendStatus(STATUS_DUE.poll);
    } else {
      if (!this.#connected || this.config.role === 'listener') return;
      this.#transmitIfPossible(this.#handshake.hello());
    }
    this.#retryLater();
  }
}
