// Steps and values as a report shows them.

import { inspect } from 'node:util';
import { Form, Kind, type Payload } from '../../../framework/runtime/journal/entries.js';
import type { Packer } from '../../../framework/runtime/journal/packer.js';
import type { SitePackers } from '../../../framework/runtime/journal/site-packers.js';
import { snapshot } from '../../../framework/runtime/snapshot.js';
import { hideSecrets } from '../../../framework/topology/input/secrets.js';
import { messageOf } from '../../../framework/types/errors.js';
import type { Step } from './tape.js';

const MAX_CHARACTERS = 400;
const INSPECT_OPTIONS = { depth: 4, maxArrayLength: 16, maxStringLength: 120, breakLength: Infinity, compact: true };

export function valueText(value: unknown): string {
  if (value === undefined) return '';
  const text = value instanceof Error ? hideSecrets(messageOf(value)) : inspect(snapshot(value), INSPECT_OPTIONS);
  return text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS)}...` : text;
}

export function payloadText(packer: Packer, payload: Payload): string {
  if (payload.form === Form.withheld) return '<not recorded>';
  try {
    return valueText(packer.unpack(payload));
  } catch {
    return '<damaged>';
  }
}

/** A timer's ticket means nothing to a reader, so only a port's index is shown. */
export function siteText(site: string, index: number): string {
  return index === 0 || /^(?:clock\.|disk\.|contain$)/.test(site) ? site : `${site}[${index}]`;
}

/** How a handler or a call ended. */
export function endingText({ result }: SitePackers, ending: Payload & { readonly kind: Kind }): string {
  const text = payloadText(result, ending);
  if (ending.kind === Kind.throw || ending.kind === Kind.reject) return `fails: ${text}`;
  return text === '' ? 'returns' : `gives ${text}`;
}

export function stepText({ entry, packers, outcome }: Step): string {
  const { name, role } = packers.site;
  if (entry.kind === Kind.read) return `${siteText(name, entry.index)} is ${payloadText(packers.result, entry)}`;
  if (entry.kind === Kind.resolve || entry.kind === Kind.reject) return `${name} ${endingText(packers, entry)}`;
  if (name === 'setup') return 'the instance is made';
  const args = payloadText(packers.args, entry);
  if (entry.kind === Kind.enter && role === 'callback')
    return args === '' ? `the callback of ${name} runs` : `the callback of ${name} runs (${args})`;
  if (name.startsWith('params.')) return `${name} becomes ${args}`;
  const call = `${siteText(name, entry.index)}(${args})`;
  return entry.kind === Kind.call && outcome && outcome.form !== Form.none
    ? `${call} ${endingText(packers, outcome)}`
    : call;
}
