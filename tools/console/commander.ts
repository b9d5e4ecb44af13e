import { fitText } from '../../framework/codec/blobs.js';
import { codecOf } from '../../framework/codec/codec.js';
import { Deque } from '../../framework/containers/index.js';
import type { Type } from '../../framework/index.js';
import type { Topology } from '../../framework/topology/model.js';
import { ValueError, messageOf, show } from '../../framework/types/errors.js';
import { toJson } from '../describe/json-values.js';
import type { Feed } from '../launch/feed.js';
import { Refusal } from './guard.js';
import type { SentCommand } from './protocol.js';
import { fromJson } from './shapes.js';

const HISTORY = 100;
const MAX_UNANSWERED = 64;

/** Checks and sends the page's commands, and remembers how the latest were answered. */
export class Commander {
  readonly history = new Deque<SentCommand>(HISTORY, { overwrite: true });
  readonly #known = new Map<string, { args: Type }>();
  #unanswered = 0;

  constructor(
    { instances }: Topology,
    private readonly feed: Feed,
  ) {
    for (const { name, component } of instances)
      for (const [command, { args }] of Object.entries(component.definition.dictionary.commands))
        this.#known.set(`${name}.${command}`, { args });
  }

  send(request: unknown): SentCommand {
    const { name, args: given = {} } = Object(request) as { name?: string; args?: unknown };
    const command = this.#known.get(name ?? '');
    if (!command) throw new Refusal(404, `There is no command ${show(name)}`);
    if (this.#unanswered >= MAX_UNANSWERED) throw new Refusal(429, `${MAX_UNANSWERED} commands are still unanswered`);
    let args: Record<string, unknown>;
    try {
      args = codecOf(command.args).copy(fromJson(command.args, given)) as typeof args;
    } catch (error) {
      throw error instanceof ValueError ? new Refusal(400, error.message) : error;
    }

    const id = this.history.overwritten + this.history.size;
    const sent: SentCommand = { id, time: Date.now() / 1000, name: name!, args: fitText(toJson(args), 500) };
    this.history.push(sent);
    this.#unanswered++;
    void this.feed
      .command(name!, args)
      .catch((error: unknown) => `No answer: ${messageOf(error)}`)
      .then((status) => {
        sent.status = status;
        this.#unanswered--;
      });
    return sent;
  }
}
