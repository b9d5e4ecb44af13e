// Which instances, and which of their members, a list of patterns chooses.

import { RUNTIME_INSTANCE } from '../../component/runtime-component.js';
import type { Instance } from '../../topology/model.js';
import { sitesOf } from './sites.js';

const BUILT_IN_TYPE = /^(?:Svc|Drv|Tprime)\./;

/** Whether `pattern`, in which `*` stands for any text, is the instance's name or that of its member. */
export function matches(pattern: string, instance: string, member?: string): boolean {
  const parts = pattern.split('*').map((part) => part.replace(/\W/g, '\\$&'));
  const whole = new RegExp(`^${parts.join('.*')}$`);
  return whole.test(instance) || (member !== undefined && whole.test(`${instance}.${member}`));
}

const withoutSign = (pattern: string): string => pattern.replace(/^!/, '');

function membersOf({ component }: Instance): (string | undefined)[] {
  return [...new Set(sitesOf(component).map(({ member }) => member))];
}

/** The last pattern that matches decides, and a leading `!` leaves out. With none, users' components are chosen. */
export function isChosen(patterns: readonly string[], instance: Instance, member?: string): boolean {
  const last = patterns.findLast((pattern) => matches(withoutSign(pattern), instance.name, member));
  if (last !== undefined) return !last.startsWith('!');
  return !instance.generated && !BUILT_IN_TYPE.test(instance.component.definition.spec.name);
}

export function isJournaled(patterns: readonly string[], instance: Instance): boolean {
  if (instance.name === RUNTIME_INSTANCE) return false;
  return membersOf(instance).some((member) => isChosen(patterns, instance, member));
}

export function unmatchedPatterns(instances: readonly Instance[], patterns: readonly string[]): string[] {
  const matchesIn = (pattern: string, instance: Instance): boolean =>
    membersOf(instance).some((member) => matches(withoutSign(pattern), instance.name, member));
  return patterns.filter((pattern) => !instances.some((instance) => matchesIn(pattern, instance)));
}
