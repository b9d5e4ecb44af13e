import type { z } from 'zod';
import { DEFAULTS } from '../../../config/defaults.js';
import { LIMITS } from '../../../config/limits.js';
import type { Component } from '../../component/definition.js';
import { portsOf } from '../../component/port-table.js';
import { show } from '../../types/errors.js';
import type { Draft, InstanceEntry } from '../draft.js';
import type { Faults } from '../fault.js';
import { Field, childOf } from '../input/field.js';
import { settle } from '../input/loose-text.js';
import { readOptional, validate } from '../input/validate.js';
import { SCHEMA } from '../schema.js';
import type { ComponentTypes } from './component-types.js';
import { ALL_TYPES, Defaults } from './defaults.js';
import { warnOfFormats } from './formats.js';
import { Implementations } from './implementations.js';
import { requireRoomForNode, type Link } from './links.js';
import { warnOfMisspeltNodes } from './node-names.js';
import type { OpenInstance } from './parts.js';

export const NO_BASE_ID = -1;

/** An instance with its known port array sizes filled in. `auto` sizes follow from the connections. */
export function openInstance(
  basics: Pick<OpenInstance, 'name' | 'node' | 'component' | 'config'> & Partial<OpenInstance>,
): OpenInstance {
  const instance: OpenInstance = {
    baseId: NO_BASE_ID,
    queueDepth: basics.component.definition.spec.queueDepth ?? DEFAULTS.queueDepth,
    logLevel: 'info',
    generated: basics.field === undefined,
    sizes: new Map(),
    excused: new Set(),
    ...basics,
  };
  sizeArrays(instance);
  return instance;
}

/** A configuration key gives a size as a number, or as the length of a list. */
export function sizeArrays({ component, config, sizes }: OpenInstance): void {
  const { inputs, outputs } = portsOf(component);
  for (const port of [...inputs.values(), ...outputs.values()]) {
    const given = typeof port.size === 'object' ? childOf(config, port.size.config) : port.size;
    const size = Array.isArray(given) ? given.length : given;
    if (isArraySize(size)) sizes.set(port, size);
  }
}

function isArraySize(size: unknown): size is number {
  return typeof size === 'number' && Number.isInteger(size) && size >= 0 && size <= LIMITS.portArraySize;
}

/** Gives each instance its component, node, settings and configuration. `chosen` has the `--implementation` options. */
export function resolveInstances(
  draft: Draft,
  types: ComponentTypes,
  links: readonly Link[],
  chosen: readonly string[],
  faults: Faults,
): Map<string, OpenInstance> {
  const defaults = new Defaults(draft, faults);
  const implementations = new Implementations(chosen, defaults, faults);
  const nodes = placeOnNodes(draft, links, faults);
  const instances = new Map<string, OpenInstance>();
  for (const [name, entry] of draft.instances) {
    const { field } = entry;
    if (!validate(SCHEMA.instance, field, name, faults, {}).success) continue;
    const type = field.child('type');
    if (!type.given && faults.closest('type', Object.keys(field.value ?? {})) === undefined) {
      faults.add(field.keyPosition(), `${name}.type is required.`);
    }
    const component = entry.fake ?? (type.given ? types.resolve(field, name, implementations) : undefined);
    const settings = readSettings(name, entry, component, defaults, faults);
    if (!component) continue;

    const own = field.child('config');
    const inherited = defaults.layers(component.definition.spec.name, 'config');
    // A missing key is shown at the instance, so that is the base either way.
    const given =
      inherited.length === 0
        ? Field.merge(own, entry.overrides)
        : Field.merge(own.only([]), [...inherited, ...(own.given ? [own] : []), ...entry.overrides]);
    // A fake need not take the real one's configuration.
    const config = entry.fake && !component.definition.spec.config ? given.only([]) : given;
    const parsed = validate(component.definition.spec.config ?? SCHEMA.noConfig, config, `${name}.config`, faults, {});
    const instance = openInstance({
      name,
      node: nodes.get(name)!,
      component,
      config: parsed.data,
      written: config,
      field,
      ...settings,
    });
    if (parsed.success) checkConfiguredSizes(instance, config, faults);
    instances.set(name, instance);
  }
  const known = types.names?.concat([...instances.values()].map(({ component }) => component.definition.spec.name));
  if (known) defaults.requireKnown(known, faults);
  if (known && instances.size === draft.instances.size) implementations.requireAllUsed();
  warnOfFormats(instances.values(), faults);
  return instances;
}

/** An instance's `baseId`, `queueDepth` and `logLevel`, where it or the `defaults` give one. */
function readSettings(
  name: string,
  { field, scope, fake }: InstanceEntry,
  component: Component | undefined,
  defaults: Defaults,
  faults: Faults,
): Partial<OpenInstance> {
  const spec = component?.definition.spec;
  const own = <T>(schema: z.ZodType<T>, key: string): T | undefined =>
    readOptional(schema, field.child(key), `${name}.${key}`, faults);
  const inherited = (type: string | undefined, key: string): unknown =>
    settle(defaults.layers(type ?? '', key).at(-1)?.value);
  const baseId = own(SCHEMA.baseId, 'baseId');
  const queueDepth = own(SCHEMA.queueDepth, 'queueDepth');
  const logLevel =
    own(SCHEMA.logLevel, 'logLevel') ?? inherited(spec?.name, 'logLevel') ?? inherited(ALL_TYPES, 'logLevel');
  const depth =
    queueDepth ?? inherited(spec?.name, 'queueDepth') ?? spec?.queueDepth ?? inherited(ALL_TYPES, 'queueDepth');
  if (queueDepth !== undefined && spec?.kind === 'passive' && !fake) {
    faults.add(field.child('queueDepth').keyPosition(), `${name}: ${spec.name} is passive, so it has no queue.`);
  }
  return {
    ...(baseId !== undefined && { baseId: baseId + scope.idOffset }),
    ...(depth !== undefined && { queueDepth: depth as number }),
    ...(logLevel !== undefined && { logLevel: logLevel as OpenInstance['logLevel'] }),
  };
}

function checkConfiguredSizes(instance: OpenInstance, config: Field, faults: Faults): void {
  const { inputs, outputs } = portsOf(instance.component);
  for (const port of [...inputs.values(), ...outputs.values()]) {
    if (typeof port.size !== 'object' || instance.sizes.has(port)) continue;
    const key = port.size.config;
    faults.add(
      config.child(key).position(),
      `${instance.name}.config.${key} sizes the port array ${port.name}, so it must be a whole number ` +
        `from 0 to ${LIMITS.portArraySize}, not ${show(childOf(instance.config, key))}.`,
    );
  }
}

/** The node of each instance, by instance name. */
function placeOnNodes(draft: Draft, links: readonly Link[], faults: Faults): Map<string, string> {
  const named = new Map<string, { node: string; field: Field }>();
  for (const [name, { field: instance, scope }] of draft.instances) {
    const field = instance.child('node').given ? instance.child('node') : scope.node;
    const node = field && validate(SCHEMA.node, field, `${name}.node`, faults).data;
    if (field && node !== undefined) named.set(name, { node, field });
  }
  const usual = links[0]?.between[0] ?? [...named.values()][0]?.node ?? DEFAULTS.node;
  const nodes = new Map([...draft.instances.keys()].map((name) => [name, named.get(name)?.node ?? usual]));

  const all = new Set(links.flatMap((link) => link.between));
  for (const { node, field } of named.values()) requireRoomForNode(all.add(node), field, faults);
  warnOfMisspeltNodes([...named.values()], new Set(nodes.values()), links, faults);
  return nodes;
}
