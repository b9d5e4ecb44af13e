import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { reasonOf } from '../../../components/os/disk/disk-errors.js';
import { errorCode } from '../../../components/os/error-code.js';
import { asPath, requireOwnSocket } from '../../../components/os/local/socket-file.js';
import { systemTime } from '../../../framework/runtime/time-source.js';
import { messageOf } from '../../../framework/types/errors.js';
import { isRecord } from '../../../framework/types/rules.js';
import { Refusal } from '../refusal.js';
import type { CommandInfo, Description, SentCommand, Update } from '../protocol.js';
import type { ConsoleView, Looking } from '../view.js';
import { CONTROL_VERSION, readLine, type Answer, type Question } from './messages.js';

/** The description of a large topology is many megabytes. */
const MAX_ANSWER_BYTES = 256 * 2 ** 20;

function parseAnswer(line: string): Answer {
  try {
    const answer: unknown = JSON.parse(line);
    if (isRecord(answer) && ('result' in answer || typeof answer.error === 'string')) return answer as Answer;
  } catch {
    // It is reported below, like any other line that is no answer.
  }
  throw new Error('it is not a control socket');
}

/** A running deployment, through its control socket. Each question connects anew, so this outlives a restart. */
export class ControlClient implements ConsoleView {
  constructor(
    private readonly path: string,
    private readonly timeoutMs: number,
  ) {}

  describe(): Promise<Description> {
    return this.#ask({ ask: 'description' });
  }

  commands(): Promise<CommandInfo[]> {
    return this.#ask({ ask: 'commands' });
  }

  update(looking: Looking): Promise<Update> {
    return this.#ask({ ask: 'update', looking });
  }

  submit(command: unknown): Promise<SentCommand> {
    return this.#ask({ ask: 'submit', command });
  }

  /** Gives its status. `args` are as in JSON. */
  command(name: string, args: unknown): Promise<string> {
    return this.#ask({ ask: 'command', command: { name, args } }, `${name} may or may not have run: `);
  }

  async #connect(): Promise<Socket> {
    try {
      requireOwnSocket(this.path);
      const socket = connect({ path: asPath(this.path) });
      await once(socket, 'connect');
      return socket;
    } catch (error) {
      const why = errorCode(error) === 'ECONNREFUSED' ? 'nothing listens there' : reasonOf(error);
      throw new Error(`cannot reach a deployment at ${this.path}: ${why}`, { cause: error });
    }
  }

  async #ask<T>(question: Question, ifUnanswered = ''): Promise<T> {
    const socket = await this.#connect();
    const timer = systemTime.after(this.timeoutMs, () =>
      socket.destroy(new Error(`timeout after ${this.timeoutMs} ms`)),
    );
    let answer: Answer;
    try {
      socket.write(`${JSON.stringify({ version: CONTROL_VERSION, ...question })}\n`);
      answer = parseAnswer(await readLine(socket, MAX_ANSWER_BYTES));
    } catch (error) {
      throw new Error(`${ifUnanswered}no answer from ${this.path}: ${messageOf(error)}`, { cause: error });
    } finally {
      timer.cancel();
      socket.destroy();
    }
    if ('result' in answer) return answer.result as T;
    throw answer.status === undefined ? new Error(answer.error) : new Refusal(answer.status, answer.error);
  }
}
