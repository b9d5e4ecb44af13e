// What is not as it was when the recording was made.

import { isDeepStrictEqual } from 'node:util';
import type { Component } from '../../../framework/component/definition.js';
import type { Members } from '../../../framework/component/spec.js';
import { HIDDEN, outlineOf } from '../../../framework/runtime/journal/outline.js';
import { sitesOf, type Site } from '../../../framework/runtime/journal/sites.js';
import type { Circumstances } from '../../../framework/runtime/journal/tap-component.js';
import type { Instance } from '../../../framework/topology/model.js';
import { signatureOf } from '../../../framework/types/type.js';
import type { RecordedInstance } from './layout.js';
import { valueText } from './wording.js';

const UNRECORDED_SOURCES =
  /\b(?:Date\.now|new Date\(\)|performance\.now|Math\.random|set(?:Timeout|Interval|Immediate)|process\.(?:env|hrtime))/g;

export interface TypeChange {
  readonly recorded: string;
  readonly today: string;
}

function signatureText({ args, result, isRequest, declared }: Site): string {
  const gives = result ? ` that gives ${signatureOf(result)}` : '';
  const terms = declared === undefined ? '' : ` (${declared})`;
  return `${isRequest ? 'a request with ' : ''}${args ? signatureOf(args) : 'no arguments'}${gives}${terms}`;
}

/** By the name of the site. */
export function changedTypes(recorded: RecordedInstance, component: Component): Map<string, TypeChange> {
  const changes = new Map<string, TypeChange>();
  for (const site of sitesOf(component)) {
    const earlier = recorded.sites.get(site.name)?.site;
    const change = earlier && { recorded: signatureText(earlier), today: signatureText(site) };
    if (change && change.recorded !== change.today) changes.set(site.name, change);
  }
  return changes;
}

export function settingNotes({ name, config }: Instance, { settings }: Circumstances): string[] {
  const todays = outlineOf(config);
  return [...new Set([...Object.keys(settings), ...Object.keys(todays)])].flatMap((key) => {
    const before = settings[key] ?? 'not set';
    const now = todays[key] ?? 'not set';
    if (before === HIDDEN) return `${name}.${key} is a secret, which was not recorded. The replay uses today's value.`;
    return before === now ? [] : `${name}.${key} was ${before}, and is now ${now}. The replay uses today's value.`;
  });
}

export function defaultNotes(instance: string, todays: Members<unknown>, { defaults }: Circumstances): string[] {
  const text = (value: unknown): string => valueText(value) || 'none';
  return Object.keys(todays)
    .filter((name) => name in defaults && !isDeepStrictEqual(defaults[name], todays[name]))
    .map((name) => `The default of ${instance}.${name} was ${text(defaults[name])}, and is now ${text(todays[name])}.`);
}

/** What in a component's code can make it differ although it has not changed. */
export function suspectNotes({ name, component }: Instance, wasSimulated: boolean): string[] {
  const code = String(component.setup);
  const notes = [...new Set(code.match(UNRECORDED_SOURCES))].map(
    (source) => `The code of ${name} uses ${source}, which is not recorded. Its context's clock and random are.`,
  );
  if (!wasSimulated && /\bsimulation\b/.test(code))
    notes.push(`The code of ${name} looks at \`simulation\`, which a replay has and the recorded run had not.`);
  return notes;
}
