import { LIMITS } from '../../../config/limits.js';
import { codecOf, encode } from '../../codec/codec.js';
import type { Codec } from '../../codec/cursor.js';
import { CmdResponse } from '../../component/standard-ports.js';
import { endpointName, type Endpoint, type RemoteEnd } from '../../topology/model.js';
import { within } from '../../types/errors.js';
import { decoding } from '../adapters.js';
import type { Route } from '../outlet.js';
import type { Shell } from '../shell.js';
import { formOf, writeInquiry, type CommandForm, type CommandId, type Response } from './command-forms.js';
import { Reminder } from './reminder.js';

/** A command that has waited less than this is not asked after. */
const YOUNG_MS = 1000;

/**
 * The end that sends commands to another node, and sees to it that each gets one answer, its own. It numbers them anew,
 * so that no response to an earlier life fits, and asks after those that stay unanswered. It never sends one twice.
 */
export class CommandSender {
  readonly #form: CommandForm;
  readonly #codec: Codec;
  readonly #reminder: Reminder;
  /** By the number that they travel under. */
  readonly #unanswered = new Map<number, CommandId & { readonly sentAt: number }>();
  readonly #firstNumber: number;
  #sent = 0;
  readonly responses: Route;

  constructor(
    private readonly shell: Shell,
    private readonly output: Endpoint,
    private readonly remote: RemoteEnd,
    private readonly link: Route,
    private readonly answered: { readonly shell: Shell; readonly port: string; readonly route: Route },
  ) {
    this.#form = formOf(output.port.port, shell.node.wire);
    this.#codec = codecOf(output.port.port.args, shell.node.wire);
    this.#firstNumber = shell.node.peers.life;
    this.#reminder = new Reminder(shell, remote.node, {
      isOwed: () => this.#unanswered.size > 0,
      ask: (cause) => this.#inquire(cause === 'time' ? YOUNG_MS : 0),
    });
    this.responses = {
      deliver: decoding(answered.shell, answered.port, CmdResponse, (response) => this.#take(response as Response)),
      hasRoom: answered.route.hasRoom,
    };
  }

  readonly commands: Route = {
    deliver: (args) => this.#send(args),
    hasRoom: () => this.#unanswered.size < LIMITS.openCommandsPerConnection && this.link.hasRoom(0),
  };

  #send(given: unknown): void {
    let args: unknown;
    try {
      args = this.#codec.copy(given);
    } catch (error) {
      throw within(endpointName(this.output), error);
    }
    const { opcode, sequence } = this.#form.idOf(args);
    if (this.#unanswered.size >= LIMITS.openCommandsPerConnection) {
      this.shell.reportDrop({ port: this.output.port.name, unit: 'command', reason: 'too many are unanswered' });
      return this.#answerBusy({ opcode, sequence });
    }
    const number = (this.#firstNumber + this.#sent) >>> 0;
    this.#sent++;
    if (this.link.offer!({ data: encode(this.#codec, this.#form.renumbered(args, number)) }))
      return this.#answerBusy({ opcode, sequence });
    this.#unanswered.set(number, { opcode, sequence, sentAt: this.shell.node.time.now() });
    this.#reminder.expect();
  }

  /** Answers in a later turn, as the other node would, since the sender may not expect an answer inside its call. */
  #answerBusy(command: CommandId): void {
    this.shell.node.time.defer(() => this.answered.route.deliver({ ...command, status: 'BUSY' }, 0));
  }

  #take(response: Response): void {
    const command = this.#unanswered.get(response.sequence);
    if (command) {
      this.#unanswered.delete(response.sequence);
      this.shell.node.pacer.signal();
      this.answered.route.deliver({ ...response, sequence: command.sequence }, 0);
      return;
    }
    // An inquiry that crossed its answer gets that answer again.
    const isRepeat = (response.sequence - this.#firstNumber) >>> 0 < this.#sent;
    if (isRepeat) return;
    this.answered.shell.reportDrop({
      port: this.answered.port,
      unit: 'response',
      reason: 'its command was sent before this node restarted',
      detail: `opcode 0x${response.opcode.toString(16)} ended as ${response.status}`,
    });
  }

  #inquire(olderThanMs: number): void {
    const { peers, time } = this.shell.node;
    if (peers.newsOf(this.remote.node)?.legacy) return;
    for (const [sequence, { opcode, sentAt }] of this.#unanswered) {
      if (time.now() - sentAt < olderThanMs || !this.link.hasRoom(0)) return;
      this.link.deliver({ data: writeInquiry(this.#form, { opcode, sequence }) }, 0);
    }
  }
}
