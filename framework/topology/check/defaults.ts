import { ORIGINS, type Draft, type Entry } from '../draft.js';
import type { Faults } from '../fault.js';
import type { Field } from '../input/field.js';
import { validate } from '../input/validate.js';
import { SCHEMA } from '../schema.js';

export const ALL_TYPES = 'all';

/** The framework's files, then libraries', then the project's. Within each, a file outranks those that it includes. */
export function weakestFirst(entries: readonly Entry[]): Entry[] {
  const rank = ({ scope }: Entry): number => ORIGINS.indexOf(scope.origin);
  return entries.toSorted((a, b) => rank(a) - rank(b) || b.scope.depth - a.scope.depth);
}

/** What the `defaults` of a topology's files give to the instances of each type. */
export class Defaults {
  readonly #byType = new Map<string, Field[]>();

  constructor(draft: Draft, faults: Faults) {
    for (const { field: file } of weakestFirst(draft.files)) {
      validate(SCHEMA.map, file.child('defaults'), 'defaults', faults, {});
      for (const [type, field] of file.child('defaults').entries()) {
        const schema = type === ALL_TYPES ? SCHEMA.defaults.omit({ config: true }) : SCHEMA.defaults;
        const { data } = validate(schema, field, `defaults.${type}`, faults, {});
        if (!data) continue;
        // These are kept as they were read. The configuration is read later, by the schema of each instance.
        const { queueDepth, logLevel } = data;
        const read = field.overlaid([{ queueDepth, logLevel }]);
        this.#byType.set(type, [...(this.#byType.get(type) ?? []), read]);
      }
    }
  }

  /** Weakest first. */
  layers(type: string, key: string): Field[] {
    return (this.#byType.get(type) ?? []).map((field) => field.child(key)).filter(({ given }) => given);
  }

  requireKnown(types: readonly string[], faults: Faults): void {
    for (const [type, [field]] of this.#byType) {
      if (type === ALL_TYPES || types.includes(type)) continue;
      faults.add(field!.keyPosition(), `There is no type "${type}".${faults.hint(type, [ALL_TYPES, ...types])}`);
    }
  }
}
