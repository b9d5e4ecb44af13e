import type { Component } from '../../component/definition.js';
import { fieldsOf } from '../../dictionary/shapes.js';
import { likelyMistake } from '../../format/mistakes.js';
import { show } from '../../types/errors.js';
import type { Faults } from '../fault.js';
import type { OpenInstance } from './parts.js';

type Definition = Component['definition'];

/** A sentence for each event and channel whose text will likely not be what its author meant. */
function formatMistakes({ spec }: Definition): string[] {
  const events = Object.entries(spec.events ?? {}).map(([name, { format, args }]) => ({
    what: `event ${spec.name}.${name}`,
    format,
    values: Object.keys(fieldsOf(args)),
  }));
  const channels = Object.entries(spec.telemetry ?? {}).map(([name, { format = '{}' }]) => ({
    what: `channel ${spec.name}.${name}`,
    format,
    values: ['its value'],
  }));
  return [...events, ...channels].flatMap(({ what, format, values }) => {
    const mistake = likelyMistake(format, values);
    return mistake === undefined ? [] : [`The format of the ${what}, ${show(format)}, ${mistake}.`];
  });
}

/** Warns once for each type, at its first instance. */
export function warnOfFormats(instances: Iterable<OpenInstance>, faults: Faults): void {
  const seen = new Set<Definition>();
  for (const { component, field } of instances) {
    if (!field || seen.has(component.definition)) continue;
    seen.add(component.definition);
    for (const mistake of formatMistakes(component.definition)) faults.warn(field.child('type').position(), mistake);
  }
}
