import { encodeCommand } from '../../../framework/dictionary/commands.js';
import type { CommandEntry, Dictionary } from '../../../framework/dictionary/dictionary.js';
import { ValueError, type Cancellable, type CommandStatus, type EventRecord } from '../../../framework/index.js';
import { GroundError } from '../ground-error.js';
import { Answers } from './answers.js';
import type { UplinkContext } from './definition.js';
import type { Link, LinkNews } from './link.js';

const MAX_WAITING = 1024;

export interface Order {
  readonly command: CommandEntry;
  readonly args: unknown;
  /** The time allowed from now until its answer. */
  readonly withinMs: number;
  /** The time allowed from now until it leaves, if that is to be shorter. */
  readonly leavesWithinMs?: number;
  /** With false it is done once it has left, and its result is undefined. */
  readonly awaitsAnswer?: boolean;
  /** Ends the wait as its timeout would. */
  readonly signal?: AbortSignal;
  readonly onSent?: () => void;
}

interface Pending {
  readonly order: Order;
  readonly packet: Uint8Array;
  readonly ended: AbortController;
  readonly resolve: (status: CommandStatus | undefined) => void;
  readonly reject: (error: GroundError) => void;
  readonly orderedAt: number;
  /** Whether anything from the vehicle has gone missing since it left. */
  sawLoss: boolean;
}

/** Throws a ValueError for arguments that do not fit their types, or a frame. */
export function commandPacket(
  dictionary: Dictionary,
  command: CommandEntry,
  args: unknown,
  maxBytes: number,
): Uint8Array {
  const packet = encodeCommand(dictionary, command, args);
  if (packet.length <= maxBytes) return packet;
  throw new ValueError(`${command.name}: it takes ${packet.length} bytes, and a frame holds ${maxBytes}`);
}

/**
 * Sends commands in the order given, and gives each one result. Answers name only an opcode, so a command waits
 * while an earlier one with its opcode is unanswered.
 */
export class Commands {
  readonly #context: UplinkContext;
  readonly #dictionary: Dictionary;
  readonly #link: Link;
  readonly #answers: Answers;
  readonly #waiting = new Set<Pending>();
  readonly #sent = new Set<Pending>();
  /** The first of those waiting, once the link has it. */
  #leaving: Pending | undefined;
  #review: { readonly at: number; readonly timer: Cancellable } | undefined;

  constructor(context: UplinkContext, dictionary: Dictionary, link: Link) {
    this.#context = context;
    this.#dictionary = dictionary;
    this.#link = link;
    this.#answers = new Answers(dictionary, context.clock);
    link.on((news) => this.#linkChanged(news));
    context.stopping.addEventListener('abort', () => {
      for (const pending of [...this.#waiting]) this.#failUnsent(pending, 'the ground stopped');
      for (const pending of [...this.#sent]) this.#conclude(pending, 'stopped', 'before the ground stopped');
    });
  }

  run(order: Order): Promise<CommandStatus | undefined> {
    const { config, clock, stopping } = this.#context;
    return new Promise((resolve, reject) => {
      const packet = commandPacket(this.#dictionary, order.command, order.args, config.maxPacketBytes);
      const ended = new AbortController();
      const pending: Pending = { order, packet, ended, resolve, reject, orderedAt: clock.now(), sawLoss: false };
      if (stopping.aborted) return this.#failUnsent(pending, 'the ground has stopped');
      if (this.#waiting.size >= MAX_WAITING) return this.#failUnsent(pending, `${MAX_WAITING} commands are waiting`);
      this.#waiting.add(pending);

      const timers = [clock.after(order.withinMs, () => this.#timeOut(pending))];
      if (order.leavesWithinMs !== undefined) {
        const timeOutIfWaiting = (): void => {
          if (this.#waiting.has(pending)) this.#timeOut(pending);
        };
        timers.push(clock.after(order.leavesWithinMs, timeOutIfWaiting));
      }
      ended.signal.addEventListener('abort', () => timers.forEach((timer) => timer.cancel()));
      order.signal?.addEventListener('abort', () => this.#timeOut(pending), { signal: ended.signal });
      this.#sendNext();
    });
  }

  /** Takes each of the vehicle's events. */
  note(event: EventRecord): void {
    if (!this.#answers.note(event)) return;
    this.#link.prolongBacklog();
    if (this.#sent.size > 0) this.#reviewAt(this.#context.clock.now());
  }

  #linkChanged(news: LinkNews): void {
    if (news === 'up') return this.#sendNext();
    this.#answers.interrupted();
    for (const pending of [...this.#sent]) {
      if (news === 'loss') pending.sawLoss = true;
      else this.#conclude(pending, 'disconnected', 'before the link went down');
    }
    if (news === 'down' && this.#leaving) this.#failUnsent(this.#leaving, 'the link went down');
  }

  #sendNext(): void {
    const [next] = this.#waiting;
    if (!next || this.#leaving || !this.#link.isUp || this.#context.stopping.aborted) return;
    if (this.#context.clock.now() < this.#link.backlogEndsAt) return this.#reviewAt(this.#link.backlogEndsAt);
    if (this.#answers.ledgerOf(next.order.command.id).isInUse) return;
    this.#leaving = next;
    void this.#link.send(next.packet, next.ended.signal, () => this.#hasLeft(next));
  }

  #hasLeft(pending: Pending): void {
    const { command, awaitsAnswer = true, onSent } = pending.order;
    this.#leaving = undefined;
    this.#waiting.delete(pending);
    this.#sent.add(pending);
    this.#answers.ledgerOf(command.id).sent();
    this.#context.log.CommandSent({ command: command.name });
    onSent?.();
    if (!awaitsAnswer) {
      this.#forget(pending);
      pending.resolve(undefined);
    } else if (!this.#answers.areTold) {
      this.#fail(pending, 'unconfirmed', 'was sent, but the dictionary has no dispatcher to tell how it ended');
    } else {
      this.#sendNext();
    }
  }

  /**
   * Arranges to settle the commands that have their answers, and to send the next. It never does so at once, since the
   * events that follow in the same frame may say whose an answer was.
   */
  #reviewAt(at: number): void {
    const { clock } = this.#context;
    if (this.#review && this.#review.at <= at) return;
    this.#review?.timer.cancel();
    const review = (): void => {
      this.#review = undefined;
      for (const pending of [...this.#sent]) this.#settleIfDue(pending);
      this.#sendNext();
    };
    this.#review = { at, timer: at <= clock.now() ? clock.defer(review) : clock.after(at - clock.now(), review) };
  }

  #settleIfDue(pending: Pending): void {
    const { finding } = this.#answers.ledgerOf(pending.order.command.id);
    if (!finding) return;
    const dueAt = this.#answers.dueAt(finding);
    if (dueAt > this.#context.clock.now()) return this.#reviewAt(dueAt);
    this.#answers.accepted(finding);
    this.#conclude(pending, 'ambiguous', '');
  }

  #timeOut(pending: Pending): void {
    const waitedMs = Math.min(pending.order.withinMs, Math.round(this.#context.clock.now() - pending.orderedAt));
    if (this.#sent.has(pending)) this.#conclude(pending, 'timeout', `within ${waitedMs} ms`);
    else this.#failUnsent(pending, `${this.#obstacle} for ${waitedMs} ms`);
  }

  get #obstacle(): string {
    const [first] = this.#waiting;
    if (!this.#link.isUp) return 'the link was down';
    const { id, name } = first!.order.command;
    return this.#answers.ledgerOf(id).isInUse ? `an earlier ${name} was unanswered` : 'the link was not ready';
  }

  /** Ends a command that has left, with its answer if it has one, and otherwise with `reason`. */
  #conclude(pending: Pending, reason: GroundError['reason'], when: string): void {
    const { id, name } = pending.order.command;
    const { finding, statuses, wasDispatched } = this.#answers.ledgerOf(id);
    if (finding && statuses.length === 1) {
      this.#context.log.CommandAnswered({ command: name, status: statuses[0]! });
      this.#forget(pending);
      return pending.resolve(statuses[0]);
    }
    if (statuses.length > 0) {
      const seen = statuses.join(' and ');
      return this.#fail(pending, 'ambiguous', `ran beside another with its opcode, so ${seen} may be the other's`);
    }
    const what = wasDispatched ? 'was dispatched, but had no answer' : 'was sent, but had no answer';
    const hint = reason === 'timeout' ? this.#hint(pending, wasDispatched) : '';
    this.#fail(pending, reason, `${what} ${when}, so it may or may not have run${hint}`);
  }

  #hint({ sawLoss }: Pending, wasDispatched: boolean): string {
    if (!this.#link.hasHeard) return '. No packet has come from the vehicle: is the framing right?';
    if (sawLoss) return '. Some frames from the vehicle were lost meanwhile';
    return wasDispatched ? '' : ". Is the dictionary this vehicle's, and are its COMMAND events filtered out?";
  }

  #failUnsent(pending: Pending, why: string): void {
    this.#fail(pending, 'unsent', `was not sent, as ${why}`);
  }

  #fail(pending: Pending, reason: GroundError['reason'], text: string): void {
    const { name } = pending.order.command;
    this.#context.log.CommandUnanswered({ command: name, reason: text });
    this.#forget(pending);
    pending.reject(new GroundError(reason, `${name} ${text}`));
  }

  #forget(pending: Pending): void {
    pending.ended.abort();
    this.#waiting.delete(pending);
    if (this.#leaving === pending) this.#leaving = undefined;
    if (this.#sent.delete(pending)) this.#answers.ledgerOf(pending.order.command.id).close();
    this.#sendNext();
  }
}
