import { isComponent } from '../../framework/component/definition.js';
import type { Component } from '../../framework/index.js';
import { LooseText } from '../../framework/topology/input/loose-text.js';
import { show } from '../../framework/types/errors.js';
import { isPlainObject } from '../../framework/types/rules.js';
import { UsageError } from '../launch/usage-error.js';
import type { ComponentSource } from './component-sources.js';
import type { PackedPlan } from './packed-plan.js';

/** Where the bundler finds the module of that number. */
export const SOURCE_PREFIX = 'tprime-source:';

const quote = (text: string): string => JSON.stringify(text);

/** JavaScript that gives the same value. Text enters it only as JSON string literals. */
function literal(value: unknown, where: string, nameOf: (component: Component) => string): string {
  const inner = (item: unknown): string => literal(item, where, nameOf);
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'bigint') return `${String(value)}n`;
  if (value === null || ['number', 'boolean', 'undefined'].includes(typeof value)) return show(value);
  if (value instanceof LooseText) return `new LooseText(${quote(value.text)})`;
  if (value instanceof Uint8Array) return `Uint8Array.from([${value.join()}])`;
  if (value instanceof Date) return `new Date(${value.getTime()})`;
  if (Array.isArray(value)) return `[${value.map(inner).join()}]`;
  if (isComponent(value)) return nameOf(value);
  if (!isPlainObject(value)) throw new UsageError(`${where} holds ${show(value)}, and only plain data can be built in`);
  const members = Object.entries(value).map(([key, item]) => {
    const owner = key === 'config' && 'component' in value ? `The configuration of ${String(value.name)}` : where;
    return `${key === '__proto__' ? `[${quote(key)}]` : quote(key)}:${literal(item, owner, nameOf)}`;
  });
  return `{${members.join()}}`;
}

/** The module that imports a node's components and runs it, and the sources that it refers to by number. */
export function entrySource(
  plan: PackedPlan,
  runner: string,
  description: string,
  sourceOf: (component: Component) => ComponentSource,
): { code: string; sources: ComponentSource[] } {
  const numbers = new Map<Component, number>();
  const data = literal(plan, 'The plan', (component) => {
    if (!numbers.has(component)) numbers.set(component, numbers.size);
    const steps = sourceOf(component).path.slice(1);
    return `c${numbers.get(component)!}${steps.map((step) => `[${quote(step)}]`).join('')}`;
  });
  const sources = [...numbers.keys()].map(sourceOf);
  const lines = [
    `import { LooseText, runBuiltNode } from ${quote(runner)};`,
    ...sources.map(
      ({ path }, number) => `import { ${quote(path[0]!)} as c${number} } from '${SOURCE_PREFIX}${number}';`,
    ),
    `await runBuiltNode(${data}, ${quote(description)}, __onReady);`,
  ];
  return { code: lines.join('\n'), sources };
}
