import { codecOf, decode, encode } from '../codec/codec.js';
import type { Codec } from '../codec/cursor.js';
import type { CommandStatus } from '../component/standard-ports.js';
import { messageOf } from '../types/errors.js';
import type { Shell } from './shell.js';

interface Slot {
  readonly id: number;
  readonly codec: Codec;
  value: unknown;
}

/** One instance's parameters: the default, then what the database holds, then what commands set. */
export class Parameters {
  /** What the component sees as `params`. */
  readonly values: object = {};
  readonly #slots = new Map<string, Slot>();
  readonly #shell: Shell;

  constructor(shell: Shell) {
    this.#shell = shell;
    const { component, baseId } = shell.instance;
    for (const [name, spec] of Object.entries(component.definition.dictionary.parameters)) {
      const codec = codecOf(spec.type, shell.node.wire);
      const value = spec.default === undefined ? undefined : codec.copy(spec.default);
      const slot = { id: baseId + spec.id, codec, value };
      this.#slots.set(name, slot);
      Object.defineProperty(this.values, name, { enumerable: true, get: () => slot.value });
    }
  }

  load(): void {
    const { instance, node } = this.#shell;
    const get = this.#shell.standardOutput('$prmGet');
    if (!get) return;
    for (const [parameter, slot] of this.#slots) {
      try {
        const stored = get({ id: slot.id }) as { found: boolean; value: Uint8Array };
        if (stored.found) slot.value = decode(slot.codec, stored.value);
      } catch (error) {
        node.reporter.log.ParameterInvalid({ instance: instance.name, parameter, reason: messageOf(error) });
      }
    }
  }

  set(name: string, value: unknown): void {
    this.#slots.get(name)!.value = value;
  }

  save(name: string): CommandStatus {
    const { id, codec, value } = this.#slots.get(name)!;
    const store = this.#shell.standardOutput('$prmSet');
    if (!store) throw new Error('there is nowhere to save it: the topology has no param pattern');
    if (value === undefined) return 'VALIDATION_ERROR';
    store({ id, value: encode(codec, value) });
    return 'OK';
  }
}
