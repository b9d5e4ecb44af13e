import type { Component } from '../../component/definition.js';
import type { Faults, Position } from '../fault.js';
import type { Field } from '../input/field.js';
import { settle } from '../input/loose-text.js';
import { splitSetting } from '../input/overrides.js';
import { ALL_TYPES, type Defaults } from './defaults.js';

/** One implementation of a type. */
export interface Candidate {
  readonly component: Component;
  /** The name that it gives itself, and then those it is exported under. */
  readonly names: string[];
  /** The module, as it was written. */
  readonly origin: string;
}

/** A request for an implementation, from a file or from the command line. */
interface Wish {
  readonly name: string;
  readonly at: Position;
  /** The instance or the type that it is for. Without one it holds for whichever has such an implementation. */
  readonly subject?: string;
  used?: boolean;
}

const wishOf = (field: Field, subject?: string): Wish => ({
  name: String(settle(field.cleaned().value)),
  at: field.position(),
  subject,
});

/** Chooses among the implementations of a type. */
export class Implementations {
  readonly #general: Wish[];
  readonly #commanded: Wish[];

  /** Each of `settings` is `name`, `instance=name` or `Type=name`. */
  constructor(
    settings: readonly string[],
    private readonly defaults: Defaults,
    private readonly faults: Faults,
  ) {
    this.#general = defaults.layers(ALL_TYPES, 'implementation').map((field) => wishOf(field));
    this.#commanded = settings.map((setting) => {
      const { subject, value } = splitSetting(setting);
      return { name: value, subject, at: { file: `--implementation ${setting}` } };
    });
  }

  /** `usual` is the one to take if none is asked for. */
  choose(
    instance: string,
    field: Field,
    candidates: readonly Candidate[],
    usual: Component | undefined,
  ): Component | undefined {
    const type = candidates[0]!.component.definition.spec.name;
    const written = [...this.defaults.layers(type, 'implementation'), field.child('implementation')].filter(
      ({ given }) => given,
    );
    const wishes = [
      ...this.#general,
      ...written.map((layer) => wishOf(layer, instance)),
      ...[undefined, type, instance].flatMap((whom) => this.#commanded.filter(({ subject }) => subject === whom)),
    ];
    let chosen = candidates.filter(({ component }) => component === usual);
    if (chosen.length === 0)
      chosen = candidates.filter(({ component }) => candidates.length === 1 || component.implementation === undefined);
    for (const wish of wishes) {
      const found = candidates.filter(({ names }) => names.includes(wish.name));
      wish.used ||= found.length > 0 || wish.subject !== undefined;
      if (found.length > 0) chosen = found;
      else if (wish.subject !== undefined) {
        const ownNames = candidates.flatMap(({ names }) => names.slice(0, 1));
        const hint = this.faults.hint(wish.name, ownNames);
        this.faults.add(wish.at, `${type} has no implementation "${wish.name}".${hint}`);
        return undefined;
      }
    }
    if (chosen.length === 1) return chosen[0]!.component;
    const choices = candidates.map(({ names, origin }) => `${names[0] ?? type} from ${origin}`).join(' and ');
    this.faults.add(
      field.child('type').position(),
      `${instance}: the type ${type} has more than one implementation, ${choices}. Choose one with the key implementation.`,
    );
    return undefined;
  }

  /** Refuses each wish that chose nothing, since a misspelt `sim` must not leave the real hardware running. */
  requireAllUsed(): void {
    for (const { name, subject, at, used } of [...this.#general, ...this.#commanded]) {
      if (used) continue;
      this.faults.add(
        at,
        subject === undefined
          ? `No instance has an implementation "${name}".`
          : `There is no instance of or named "${subject}".`,
      );
    }
  }
}
