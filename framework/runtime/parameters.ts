import { codecOf, decode, encode } from '../codec/codec.js';
import type { Codec } from '../codec/cursor.js';
import type { CommandStatus } from '../component/standard-ports.js';
import { messageOf } from '../types/errors.js';
import type { Inlet } from './outlet.js';
import type { Shell } from './shell.js';
import { settlesWithin } from './waiting.js';

interface Slot {
  readonly name: string;
  readonly id: number;
  readonly codec: Codec;
  value: unknown;
}

interface Stored {
  readonly found: boolean;
  readonly value: Uint8Array;
}

/** One instance's parameters: the default, then what the database holds, then what commands set. */
export class Parameters {
  /** What the component sees as `params`. */
  readonly values: object = {};
  readonly #slots = new Map<string, Slot>();
  /** Asked of a database on another node, by id. */
  readonly #awaited = new Map<number, Slot>();
  readonly #shell: Shell;
  #onAllAnswered: (() => void) | undefined;

  constructor(shell: Shell) {
    this.#shell = shell;
    const { component, baseId } = shell.instance;
    for (const [name, spec] of Object.entries(component.definition.dictionary.parameters)) {
      const codec = codecOf(spec.type, shell.node.wire);
      const value = spec.default === undefined ? undefined : codec.copy(spec.default);
      const slot = { name, id: baseId + spec.id, codec, value };
      this.#slots.set(name, slot);
      Object.defineProperty(this.values, name, { enumerable: true, get: () => slot.value });
    }
  }

  /** Gives a promise if the database is on another node. */
  load(stopping: AbortSignal): Promise<void> | undefined {
    const get = this.#shell.standardOutput('$prmGet');
    const request = this.#shell.standardOutput('$prmRequest');
    for (const slot of this.#slots.values()) {
      if (get) this.#adopt(slot, () => get({ id: slot.id }) as Stored);
      else if (request) this.#awaited.set(slot.id, slot);
    }
    for (const id of [...this.#awaited.keys()]) request!({ id });
    return this.#awaited.size > 0 ? this.#awaitAnswers(stopping) : undefined;
  }

  /** `$prmValue`. `updated` is called for a value that comes after the start. */
  inlet(updated: (name: string) => void): Inlet {
    const deliver = (args: unknown): void => {
      const answer = args as Stored & { id: number };
      const slot = this.#awaited.get(answer.id);
      if (!slot) return;
      this.#awaited.delete(answer.id);
      if (this.#adopt(slot, () => answer) && this.#shell.state === 'running') updated(slot.name);
      if (this.#awaited.size === 0) this.#onAllAnswered?.();
    };
    return { deliver, hasRoom: () => true, keepsArguments: false };
  }

  set(name: string, value: unknown): void {
    const slot = this.#slots.get(name)!;
    slot.value = value;
    this.#awaited.delete(slot.id);
  }

  save(name: string): CommandStatus {
    const { id, codec, value } = this.#slots.get(name)!;
    const store = this.#shell.standardOutput('$prmSet');
    if (!store) throw new Error('there is nowhere to save it: the topology has no param pattern');
    // Its default would replace the stored value that is still on its way.
    if (this.#awaited.has(id) || !store.writable) return 'BUSY';
    if (value === undefined) return 'VALIDATION_ERROR';
    store({ id, value: encode(codec, value) });
    return 'OK';
  }

  async #awaitAnswers(stopping: AbortSignal): Promise<void> {
    const { node, instance } = this.#shell;
    const answered = new Promise<void>((resolve) => (this.#onAllAnswered = resolve));
    stopping.addEventListener('abort', this.#onAllAnswered!);
    node.parametersDue ??= node.time.now() + node.timeouts.parametersMs;
    if (await settlesWithin(answered, Math.max(0, node.parametersDue - node.time.now()), node.time)) return;
    node.reporter.log.ParametersLate({ instance: instance.name });
  }

  #adopt(slot: Slot, read: () => Stored): boolean {
    const { instance, node } = this.#shell;
    try {
      const { found, value } = read();
      if (found) slot.value = decode(slot.codec, value);
      return found;
    } catch (error) {
      node.reporter.log.ParameterInvalid({ instance: instance.name, parameter: slot.name, reason: messageOf(error) });
      return false;
    }
  }
}
