import { fitText } from '../../framework/codec/blobs.js';
import { codecOf } from '../../framework/codec/codec.js';
import { Deque } from '../../framework/containers/index.js';
import { fromJson } from '../../framework/runtime/json-arguments.js';
import { ValueError, messageOf, show } from '../../framework/types/errors.js';
import { toJson } from '../describe/json-values.js';
import { Refusal } from './refusal.js';
import type { SentCommand, Shape } from './protocol.js';
import { typeOf } from './shapes.js';
import type { ConsoleSource } from './source.js';

const HISTORY = 100;
const MAX_UNANSWERED = 64;

/** Checks and sends the commands of the page and the shell, and remembers how the latest were answered. */
export class Commander {
  readonly history = new Deque<SentCommand>(HISTORY, { overwrite: true });
  readonly #argumentsOf: ReadonlyMap<string, Shape>;
  #unanswered = 0;

  constructor(private readonly source: ConsoleSource) {
    this.#argumentsOf = new Map(source.description.commands.map(({ name, args }) => [name, args]));
  }

  send(request: unknown): { sent: SentCommand; answer: Promise<string> } {
    const { name, args: given = {} } = Object(request) as { name?: string; args?: unknown };
    const shape = this.#argumentsOf.get(name ?? '');
    if (!shape) throw new Refusal(404, `There is no command ${show(name)}`);
    if (this.#unanswered >= MAX_UNANSWERED) throw new Refusal(429, `${MAX_UNANSWERED} commands are still unanswered`);
    const type = typeOf(shape);
    let args: Record<string, unknown>;
    try {
      args = codecOf(type).copy(fromJson(type, given)) as typeof args;
    } catch (error) {
      throw error instanceof ValueError ? new Refusal(400, error.message) : error;
    }

    const id = this.history.overwritten + this.history.size;
    const sent: SentCommand = { id, time: Date.now() / 1000, name: name!, args: fitText(toJson(args), 500) };
    this.history.push(sent);
    this.#unanswered++;
    const answer = this.source.command(name!, args);
    void answer
      .catch((error: unknown) => `No answer: ${messageOf(error)}`)
      .then((status) => {
        sent.status = status;
        this.#unanswered--;
      });
    return { sent, answer };
  }
}
