import type { Draft, Scope } from '../draft.js';
import type { Faults } from '../fault.js';
import { missingFileHint, moduleAt } from '../files.js';
import type { Field } from '../input/field.js';
import { validate } from '../input/validate.js';
import type { ModuleSource, Topology } from '../model.js';
import { SCHEMA } from '../schema.js';
import { weakestFirst } from './defaults.js';

/** Finds the modules of the targets and generators, without loading them. */
export function resolveTargets(draft: Draft, faults: Faults): Pick<Topology, 'targets' | 'generators'> {
  const targets = new Map<string, ModuleSource>();
  const generators = new Map<string, ModuleSource>();
  const read = (field: Field, subject: string, { file }: Scope): ModuleSource[] => {
    const written = validate(SCHEMA.text, field, subject, faults, null).data;
    if (written === undefined) return [];
    const { missing, ...source } = moduleAt(written, file);
    if (missing)
      faults.add(field.position(), `There is no file "${written}".${missingFileHint(source.specifier, faults)}`);
    return [source];
  };
  for (const { field: file, scope } of weakestFirst(draft.files)) {
    validate(SCHEMA.map, file.child('targets'), 'targets', faults, {});
    validate(SCHEMA.list, file.child('generators'), 'generators', faults, []);
    for (const [name, field] of file.child('targets').entries())
      for (const source of read(field, `targets.${name}`, scope)) targets.set(name, source);
    for (const field of file.child('generators').items())
      for (const source of read(field, 'generators', scope)) generators.set(source.specifier, source);
  }
  return { targets, generators: [...generators.values()] };
}
