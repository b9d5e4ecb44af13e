import { LIMITS } from '../../config/limits.js';
import { DefinitionError, show } from '../types/errors.js';
import {
  isRecord,
  requireIdentifier,
  requireInteger,
  requireKnownKeys,
  requireOneOf,
  requireQualifiedName,
} from '../types/rules.js';
import { checkRequirements } from './requirements.js';
import type { ComponentSpec } from './spec.js';

const GROUPS = {
  inputs: ['input', 'input.sync, input.guarded or input.async'],
  outputs: ['output', 'output'],
  internal: ['internal port', 'input.internal'],
  commands: ['command', 'command'],
  events: ['event', 'event'],
  telemetry: ['channel', 'channel'],
  parameters: ['parameter', 'parameter'],
  records: ['record', 'record'],
  containers: ['container', 'container'],
} as const;

const SETTINGS = [
  'name',
  'kind',
  'description',
  'config',
  'queueDepth',
  'runLevel',
  'requires',
  'review',
  'advisoryPing',
];

/** Throws a DefinitionError for the first thing wrong with a component's data sheet. */
export function checkSpec(spec: ComponentSpec): void {
  requireKnownKeys(spec, [...SETTINGS, ...Object.keys(GROUPS)], 'defineComponent');
  requireQualifiedName(spec.name, 'A component');
  requireOneOf(spec.kind, ['passive', 'queued', 'active'], `${spec.name}: kind`);
  requireInteger(spec.queueDepth ?? 1, 1, LIMITS.queueDepth, `${spec.name}: queueDepth`);
  requireInteger(spec.runLevel ?? 0, -100, 100, `${spec.name}: runLevel`);
  if (spec.config !== undefined && !('_zod' in Object(spec.config))) {
    throw new DefinitionError(`${spec.name}: config must be a zod 4 schema, such as z.object({ ... })`);
  }
  checkRequirements(spec.requires, spec.name);
  checkMembers(spec);
  checkQueueUse(spec);
  checkMatches(spec);
  checkProducts(spec);
}

function checkMembers(spec: ComponentSpec): void {
  const receivers = new Set<string>();
  for (const [group, [declares, maker]] of Object.entries(GROUPS)) {
    for (const [name, member] of Object.entries<unknown>(spec[group as keyof typeof GROUPS] ?? {})) {
      requireIdentifier(name, `${spec.name}, ${group}`);
      if (!isRecord(member) || member.declares !== declares) {
        throw new DefinitionError(`${spec.name}: ${group}.${name} must be made by ${maker}, not ${show(member)}`);
      }
      if (!['inputs', 'internal', 'commands'].includes(group)) continue;
      if (receivers.has(name)) {
        throw new DefinitionError(`${spec.name}: ${name} names more than one input, internal port or command`);
      }
      receivers.add(name);
    }
  }
}

function checkQueueUse({ name, kind, inputs, commands, internal }: ComponentSpec): void {
  if (kind !== 'passive') return;
  const queued = Object.entries({ ...inputs, ...commands }).filter(([, member]) => member.kind === 'async');
  const first = queued[0]?.[0] ?? Object.keys(internal ?? {})[0];
  if (first === undefined) return;
  throw new DefinitionError(`${name}: ${first} needs a queue, and a passive component has none; use kind: 'active'`);
}

function checkProducts({ name, records = {}, containers = {} }: ComponentSpec): void {
  if (Object.keys(records).length === 0 || Object.keys(containers).length > 0) return;
  throw new DefinitionError(`${name}: records need a container to go in, such as containers: { Data: container() }`);
}

function checkMatches({ name, inputs, outputs }: ComponentSpec): void {
  for (const [output, { options }] of Object.entries(outputs ?? {})) {
    if (options.matches === undefined) continue;
    const partner = inputs && Object.hasOwn(inputs, options.matches) ? inputs[options.matches] : undefined;
    if (!partner) throw new DefinitionError(`${name}: ${output} matches ${options.matches}, which is not an input`);
    if (options.size === undefined || JSON.stringify(options.size) !== JSON.stringify(partner.options.size)) {
      throw new DefinitionError(`${name}: ${output} and ${options.matches} must be arrays of the same size`);
    }
  }
}
