import { codecOf, decode, encode } from '../codec/codec.js';
import type { Codec } from '../codec/cursor.js';
import type { CommandStatus } from '../component/standard-ports.js';
import { messageOf } from '../types/errors.js';
import { betweenHandlers } from './inlets.js';
import type { Inlet } from './outlet.js';
import { RemoteParameters, type Stored } from './remote/remote-parameters.js';
import type { Shell } from './shell.js';
import { settlesWithin } from './waiting.js';

interface Slot {
  readonly name: string;
  readonly id: number;
  readonly codec: Codec;
  value: unknown;
}

/** One instance's parameters: the default, then what the database holds, then what commands set. */
export class Parameters {
  /** What the component sees as `params`. */
  readonly values: object = {};
  readonly #slots = new Map<string, Slot>();
  /** By id, those whose stored value has been asked of a database on another node, and has not come yet. */
  readonly #awaited = new Map<number, Slot>();
  readonly #shell: Shell;
  #remote: RemoteParameters | undefined;
  #adoptLate: ((late: { id: number; stored: Stored }) => void) | undefined;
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
      shell.node.taps?.parameter(shell.instance.name, name, value, true);
    }
  }

  /** Gives a promise if the database is on another node. `updated` is called for a value that comes after the start. */
  load(stopping: AbortSignal, updated: (name: string) => unknown): Promise<void> | undefined {
    const shell = this.#shell;
    const get = shell.standardOutput('$prmGet');
    const request = shell.standardOutput('$prmRequest');
    if (get) for (const slot of this.#slots.values()) this.#adopt(slot, () => get({ id: slot.id }) as Stored);
    if (get || !request) return undefined;

    for (const slot of this.#slots.values()) this.#awaited.set(slot.id, slot);
    const adopt = ({ id, stored }: { id: number; stored: Stored }): unknown => {
      const slot = this.#adoptAwaited(id, stored);
      return slot && updated(slot.name);
    };
    // As with a command, an active component's parameters change between its handlers.
    const isActive = shell.instance.component.definition.spec.kind === 'active';
    this.#adoptLate = isActive
      ? betweenHandlers(shell, 'parameterUpdated', this.#slots.size, adopt)
      : shell.contain('parameterUpdated', adopt);
    this.#remote = new RemoteParameters(shell, request, (id, stored) => this.#loaded(id, stored));
    this.#remote.load(this.#awaited.keys());
    return this.#awaited.size > 0 ? this.#awaitAnswers(stopping) : undefined;
  }

  /** The input `$prmValue`, on which a database on another node answers. */
  get inlet(): Inlet {
    const deliver = (args: unknown): void => {
      const { id, ...stored } = args as Stored & { id: number };
      this.#remote?.take(id, stored);
    };
    return { deliver, hasRoom: () => true, keepsArguments: false };
  }

  set(name: string, value: unknown): void {
    const slot = this.#slots.get(name)!;
    this.#change(slot, value);
    this.#awaited.delete(slot.id);
  }

  save(name: string): CommandStatus | Promise<CommandStatus> {
    const { id, codec, value } = this.#slots.get(name)!;
    const store = this.#shell.standardOutput('$prmSet');
    if (!store) throw new Error('there is nowhere to save it: the topology has no param pattern');
    // Its default would replace the stored value that is still on its way.
    if (this.#awaited.has(id) || !store.writable) return 'BUSY';
    if (value === undefined) return 'VALIDATION_ERROR';
    if (this.#remote) return this.#remote.save(id, encode(codec, value)).then(() => 'OK');
    store({ id, value: encode(codec, value) });
    return 'OK';
  }

  #change(slot: Slot, value: unknown): void {
    const { instance, node } = this.#shell;
    slot.value = value;
    node.taps?.parameter(instance.name, slot.name, value, false);
  }

  #loaded(id: number, stored: Stored): void {
    if (this.#shell.state === 'running') this.#adoptLate!({ id, stored });
    else this.#adoptAwaited(id, stored);
  }

  /** Gives the slot if its value changed. One that a command has set meanwhile keeps that value. */
  #adoptAwaited(id: number, stored: Stored): Slot | undefined {
    const slot = this.#awaited.get(id);
    if (!slot) return undefined;
    this.#awaited.delete(id);
    if (this.#awaited.size === 0) this.#onAllAnswered?.();
    return this.#adopt(slot, () => stored) ? slot : undefined;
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
      if (found) this.#change(slot, decode(slot.codec, value));
      return found;
    } catch (error) {
      node.reporter.log.ParameterInvalid({ instance: instance.name, parameter: slot.name, reason: messageOf(error) });
      return false;
    }
  }
}
