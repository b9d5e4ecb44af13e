import type { Dictionary } from '../../dictionary/dictionary.js';
import type { Faults } from '../fault.js';
import type { OpenInstance } from './parts.js';

/** The framers' keys that a dictionary also states. */
const KEYS = { spacecraftId: 'spacecraftId', frameSize: 'tmFrameBytes' } as const;

/**
 * Warns of CCSDS settings that differ from the project's dictionary, since a ground system would discard every frame.
 */
export function warnOfCcsdsSettings(instances: readonly OpenInstance[], dictionary: Dictionary, faults: Faults): void {
  for (const { name, component, config, field } of instances) {
    if (!field || !component.definition.spec.name.startsWith('Svc.Ccsds.')) continue;
    for (const [key, stated] of Object.entries(KEYS)) {
      const own = (config as Record<string, number | undefined> | undefined)?.[key];
      const wanted = dictionary[stated];
      if (own === undefined || wanted === undefined || own === wanted) continue;
      faults.warn(
        field.child('type').position(),
        `${name}.${key} is ${own}, but the dictionary that wire names has ${wanted}. ` +
          'Set it to that if the ground uses this dictionary.',
      );
    }
  }
}
