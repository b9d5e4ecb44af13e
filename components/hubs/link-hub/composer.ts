import { FwBuffer } from '../../../framework/index.js';
import { writeUnsigned } from '../../common/big-endian.js';
import { BacklogReport } from './backlog-report.js';
import type { Lanes } from './lanes.js';
import type { Letters } from './letters.js';
import type { NewsHearer, NewsTeller } from './news.js';
import { AT, addReceipt, writeStatus } from './packets.js';
import type { Receiver } from './receiver.js';
import type { Sender } from './sender.js';
import type { LinkHubConfig } from './settings.js';

export interface LinkParts {
  readonly sender: Sender;
  readonly receiver: Receiver;
  readonly lanes: Lanes;
  readonly teller: NewsTeller;
  readonly hearer: NewsHearer;
  readonly letters: Letters;
}

/** How a status has to leave, from the least demand to the most. One that is due `withCalls` can ride on them. */
export const STATUS_DUE = { no: 0, withCalls: 1, alone: 2, poll: 3 } as const;
export type StatusDue = (typeof STATUS_DUE)[keyof typeof STATUS_DUE];

/** Chooses what a session sends next: a status, news, a letter or calls. */
export class Composer {
  /** The latest stamp that has come from the peer. */
  echo = 0;
  #stamp = 0;
  #statusDue: StatusDue = STATUS_DUE.no;
  #letterWentLast = false;
  readonly #backlog: BacklogReport;

  /** `isLegacy` says whether the peer speaks version 1. `onTraffic` is called for each letter or packet of calls. */
  constructor(
    config: LinkHubConfig,
    private readonly parts: LinkParts,
    private readonly isLegacy: () => boolean,
    private readonly onTraffic: () => void,
  ) {
    this.#backlog = new BacklogReport(config.receives);
  }

  demandStatus(due: StatusDue): void {
    if (due > this.#statusDue) this.#statusDue = due;
  }

  /** For a new session. */
  restart(): void {
    this.#stamp = 0;
    this.echo = 0;
  }

  /** The packet must be stamped and sent before the next is asked for. */
  next(): FwBuffer | undefined {
    if (this.#statusDue === STATUS_DUE.no) return this.#nextData();
    const { receiver, lanes, hearer } = this.parts;
    const next = receiver.nextInOrder;
    if (this.#statusDue !== STATUS_DUE.withCalls || next === undefined || lanes.isHolding || this.isLegacy())
      return this.status();
    const data = this.#nextData();
    if (!data) return this.status();
    const hasReceipt = addReceipt(data, { echo: this.echo, next, edition: hearer.edition });
    this.#statusDue = hasReceipt ? STATUS_DUE.no : STATUS_DUE.alone;
    return data;
  }

  status(): FwBuffer {
    const { sender, receiver, lanes, hearer } = this.parts;
    const { next, arrived } = receiver.receipt;
    const backlog = this.isLegacy() ? this.#backlog.byLane(lanes.held) : this.#backlog.byPort(lanes.held);
    const { sequence, firstCall } = sender;
    const poll = this.#statusDue === STATUS_DUE.poll;
    this.#statusDue = STATUS_DUE.no;
    const status = { sequence, firstCall, poll, echo: this.echo, next, arrived, backlog, edition: hearer.edition };
    return new FwBuffer(writeStatus(status));
  }

  stamp(packet: Uint8Array): void {
    this.#stamp = this.#nextStamp;
    writeUnsigned(packet, AT.stamp, 4, this.#stamp);
  }

  get #nextStamp(): number {
    return (this.#stamp + 1) >>> 0;
  }

  #nextData(): FwBuffer | undefined {
    const news = this.isLegacy() ? undefined : this.parts.teller.next(this.#nextStamp);
    if (news) return new FwBuffer(news);
    const packet = this.#nextLetterOrCalls();
    if (packet) this.onTraffic();
    return packet;
  }

  /** They take turns, so that neither can shut out the other. */
  #nextLetterOrCalls(): FwBuffer | undefined {
    const { letters, sender } = this.parts;
    if (!letters.isWaiting) return sender.next(this.#nextStamp);
    const calls = this.#letterWentLast ? sender.next(this.#nextStamp) : undefined;
    this.#letterWentLast = calls === undefined;
    return calls ?? new FwBuffer(letters.next());
  }
}
