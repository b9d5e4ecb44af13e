import { parse } from 'yaml';
import { LOG_FILTERS, type LogFilter } from '../../io/logger.js';
import { messageOf } from '../../types/errors.js';
import type { Faults } from '../fault.js';
import { clean, unwrap } from './characters.js';
import { Field, nested } from './field.js';
import { LooseText } from './loose-text.js';

/** What the command line lays over a topology. */
export interface Overrides {
  /** Each is `instance.key=value`. */
  readonly set?: readonly string[];
  /** Each is `level` or `instance=level`. */
  readonly logLevel?: readonly string[];
  /** Each is `name`, `instance=name` or `Type=name`. */
  readonly implementation?: readonly string[];
  /** For every node. */
  readonly platform?: string;
  readonly feature?: readonly string[];
  /** Where the ground system is. */
  readonly address?: string;
  readonly port?: number;
}

type Layers = [instance: string, layer: Field][];

/** Layers of configuration by instance, weakest first. */
export function parseOverrides(overrides: Overrides, instances: ReadonlyMap<string, unknown>, faults: Faults): Layers {
  return [...groundLayers(overrides, instances, faults), ...settingLayers(overrides.set ?? [], instances, faults)];
}

/** Where there are several ground links, each takes the port after the one before. */
function groundLayers({ address, port }: Overrides, instances: ReadonlyMap<string, unknown>, faults: Faults): Layers {
  if (address === undefined && port === undefined) return [];
  const position = {
    file: [address !== undefined && `-a ${address}`, port !== undefined && `-p ${port}`].filter(Boolean).join(' '),
  };
  const drivers = [...instances.keys()].filter((name) => /(^|\.)comDriver$/.test(name));
  if (drivers.length === 0)
    faults.add(
      position,
      'The topology has no instance named comDriver to point at a ground system. Include tprime:gds.',
    );
  return drivers.map((name, index) => {
    const layer = {
      ...(address !== undefined && { host: address }),
      ...(port !== undefined && { port: port + index }),
    };
    return [name, new Field(layer, () => position)];
  });
}

function settingLayers(settings: readonly string[], instances: ReadonlyMap<string, unknown>, faults: Faults): Layers {
  return settings.flatMap((setting): [string, Field][] => {
    const position = { file: `--set ${setting}` };
    // A shell leaves curly quotes in place.
    const unquoted = /^[\w\s]/.test(setting) ? setting : unwrap(setting);
    const [, name, text] = /^([^=.]+(?:\.[^=.]+)+)=(.*)$/s.exec(unquoted) ?? [];
    if (name === undefined || text === undefined) {
      faults.add(position, 'Expected instance.key=value.');
      return [];
    }
    // Instance names can hold dots too, so the longest one that exists is meant.
    const steps = clean(name).split('.');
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

/** Reads an option that is `value`, which is for all, or `subject=value`. */
export function splitSetting(setting: string): { subject: string | undefined; value: string } {
  const [, subject, value] = /^(?:(.*)=)?(.*)$/s.exec(clean(setting))!;
  return { subject, value: value! };
}

/** Applies each `--log-level` in turn, so that the last one for an instance holds. */
export function overrideLogLevels(
  { logLevel = [] }: Overrides,
  instances: readonly { readonly name: string; logLevel: LogFilter }[],
  faults: Faults,
): void {
  for (const setting of logLevel) {
    const position = { file: `--log-level ${setting}` };
    const { subject, value } = splitSetting(setting);
    const level = LOG_FILTERS.find((known) => known === value);
    const chosen = instances.filter(({ name }) => subject === undefined || name === subject);
    if (level === undefined) {
      faults.add(position, `The level must be one of ${LOG_FILTERS.join(', ')}.`);
    } else if (subject !== undefined && chosen.length === 0) {
      const names = instances.map(({ name }) => name);
      faults.add(position, `There is no instance "${subject}".${faults.hint(subject, names)}`);
    } else {
      for (const instance of chosen) instance.logLevel = level;
    }
  }
}
