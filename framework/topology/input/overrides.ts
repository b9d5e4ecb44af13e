import { parse } from 'yaml';
import { messageOf } from '../../types/errors.js';
import type { Faults } from '../fault.js';
import { Field, nested } from './field.js';
import { LooseText } from './loose-text.js';

/** Reads `instance.key=value` settings into layers of configuration, by instance. */
export function parseOverrides(
  settings: readonly string[],
  instances: ReadonlyMap<string, unknown>,
  faults: Faults,
): [instance: string, layer: Field][] {
  return settings.flatMap((setting): [string, Field][] => {
    const position = { file: `--set ${setting}` };
    const [, name, text] = /^([^=.]+(?:\.[^=.]+)+)=(.*)$/s.exec(setting) ?? [];
    if (name === undefined || text === undefined) {
      faults.add(position, 'Expected instance.key=value.');
      return [];
    }
    // Instance names can hold dots too, so the longest one that exists is meant.
    const steps = name.split('.');
    const prefixes = steps.slice(1).map((_, index) => steps.slice(0, index + 1).join('.'));
    const instance = prefixes.findLast((prefix) => instances.has(prefix));
    if (instance === undefined) {
      const likely = prefixes.findLast((prefix) => faults.closest(prefix, instances.keys())) ?? steps[0]!;
      faults.add(position, `There is no instance "${likely}".${faults.hint(likely, instances)}`);
      return [];
    }
    try {
      const leaf: unknown = /^[[{]/.test(text) ? parse(text, { prettyErrors: false }) : new LooseText(text);
      const keys = steps.slice(instance.split('.').length);
      return [[instance, new Field(nested(keys, leaf), () => position)]];
    } catch (error) {
      faults.add(position, `The value is not a valid list or map: ${messageOf(error)}.`);
      return [];
    }
  });
}
