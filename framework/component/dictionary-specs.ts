// Declarations of what the ground sees: commands, events, telemetry channels and parameters.

import { LIMITS } from '../../config/limits.js';
import { codecOf } from '../codec/codec.js';
import { compileFormat } from '../format/format.js';
import { structOf } from '../types/composites.js';
import { DefinitionError, messageOf } from '../types/errors.js';
import { requireInteger, requireKnownKeys, requireOneOf } from '../types/rules.js';
import { holds, requireType, type Fields, type Settled, type Type, type ValuesOf } from '../types/type.js';
import { checkQueueOptions } from './port-specs.js';
import type { NoFields } from './port.js';
import { SEVERITIES, type Severity } from './standard-ports.js';

interface Described {
  /** Free text, for the dictionary. */
  readonly description?: string;
}

export interface CommandOptions extends Described {
  /** Its number within the component. Default: one more than the previous command's. */
  readonly opcode?: number;
  /** Default: `guarded` in a passive component, otherwise `async`. */
  readonly kind?: 'sync' | 'guarded' | 'async';
  /** 0 (the default) to 255. Higher runs first. */
  readonly priority?: number;
}

export interface EventOptions extends Described {
  readonly id?: number;
  /** At most so many until `resetThrottle()`, or at most `count` in each period of `everyMs`. */
  readonly throttle?: number | { readonly count: number; readonly everyMs: number };
}

type Thresholds = { readonly [Level in 'yellow' | 'orange' | 'red']?: number };

export interface ChannelOptions extends Described {
  readonly id?: number;
  /** Default: `always`. */
  readonly update?: 'always' | 'on change';
  /** How a value is shown, such as `{.1f} V`. */
  readonly format?: string;
  /** The values beyond which a display shows it as yellow, orange or red. */
  readonly limits?: { readonly low?: Thresholds; readonly high?: Thresholds };
}

export interface ParameterOptions extends Described {
  readonly id?: number;
  /** The opcode of its `_PRM_SET` command. */
  readonly setOpcode?: number;
  /** The opcode of its `_PRM_SAVE` command. */
  readonly saveOpcode?: number;
}

/** A command as declared, which is what `command` gives. */
export interface CommandSpec<A = unknown> extends CommandOptions {
  readonly declares: 'command';
  readonly args: Type<A>;
}

/** An event as declared, which is what `event` gives. */
export interface EventSpec<A = unknown> extends EventOptions {
  readonly declares: 'event';
  readonly severity: Severity;
  readonly format: string;
  readonly args: Type<A>;
}

/** A telemetry channel as declared, which is what `channel` gives. */
export interface ChannelSpec<T = unknown> extends ChannelOptions {
  readonly declares: 'channel';
  readonly type: Type<T>;
}

/** A parameter as declared, which is what `parameter` gives. `Value` includes `undefined` when there is no default. */
export interface ParameterSpec<T = unknown, Value = unknown> extends ParameterOptions {
  readonly declares: 'parameter';
  readonly type: Type<T>;
  readonly default: Value;
}

function check(owner: string, type: Type, options: object, ids: string[], others: string[]): void {
  requireType(type, owner);
  if (holds(type, 'buffer')) throw new DefinitionError(`${owner} cannot hold an FwBuffer; use bytes(n)`);
  requireKnownKeys(options, [...ids, ...others, 'description'], owner);
  for (const [key, value] of Object.entries(options)) {
    if (ids.includes(key) && value !== undefined) requireInteger(value, 0, LIMITS.localId, `${owner}: ${key}`);
  }
}

/** Declares a command with these arguments. Its handler returns a `CommandStatus`. */
export function command<const F extends Fields = NoFields>(
  fields: F = {} as F,
  options: CommandOptions = {},
): CommandSpec<ValuesOf<Settled<F>>> {
  const args = structOf('command()', fields);
  check('command()', args, options, ['opcode'], ['kind', 'priority']);
  checkQueueOptions(options, 'command()');
  if (options.kind !== undefined) requireOneOf(options.kind, ['sync', 'guarded', 'async'], 'command(): kind');
  return { ...options, declares: 'command', args };
}

/** Declares an event, which the component logs as `log.Name(args)`. `format` has one `{}` for each field. */
export function event<const F extends Fields = NoFields>(
  severity: Severity,
  format: string,
  fields: F = {} as F,
  options: EventOptions = {},
): EventSpec<ValuesOf<Settled<F>>> {
  const args = structOf('event()', fields);
  check('event()', args, options, ['id'], ['throttle']);
  requireOneOf(severity, Object.keys(SEVERITIES), 'event(): the severity');
  compileFormat(format, Object.values(fields));
  const { throttle } = options;
  const bounds = typeof throttle === 'object' ? [throttle.count, throttle.everyMs] : [throttle ?? 1];
  for (const bound of bounds) requireInteger(bound, 1, 2 ** 31 - 1, 'event(): throttle');
  return { ...options, declares: 'event', severity, format, args };
}

/** Declares a telemetry channel, which the component writes as `tlm.Name(value)`. */
export function channel<T>(type: Type<T>, options: ChannelOptions = {}): ChannelSpec<T> {
  check('channel()', type, options, ['id'], ['update', 'format', 'limits']);
  requireOneOf(options.update ?? 'always', ['always', 'on change'], 'channel(): update');
  compileFormat(options.format ?? '{}', [type]);
  requireKnownKeys(options.limits ?? {}, ['low', 'high'], 'channel(): limits');
  for (const thresholds of Object.values(options.limits ?? {})) {
    requireKnownKeys(thresholds, ['yellow', 'orange', 'red'], 'channel(): limits');
  }
  return { ...options, declares: 'channel', type };
}

/** Declares a value that the ground can set and save, which the component reads as `params.Name`. */
export function parameter<T>(
  type: Type<T>,
  options: ParameterOptions & { readonly default: Settled<T> },
): ParameterSpec<Settled<T>, Settled<T>>;
export function parameter<T>(
  type: Type<T>,
  options?: ParameterOptions,
): ParameterSpec<Settled<T>, Settled<T> | undefined>;
export function parameter(type: Type, options: ParameterOptions & { default?: unknown } = {}): ParameterSpec {
  check('parameter()', type, options, ['id', 'setOpcode', 'saveOpcode'], ['default']);
  try {
    const initial = options.default === undefined ? undefined : codecOf(type).copy(options.default);
    return { ...options, declares: 'parameter', type, default: initial };
  } catch (error) {
    throw new DefinitionError(`parameter(): the default is wrong: ${messageOf(error)}`);
  }
}
