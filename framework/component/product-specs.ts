// Declarations of data products: the containers that a component sends, and the records that they can hold.

import { LIMITS } from '../../config/limits.js';
import { DEFAULT_WIRE_PROFILE, WIRE_PROFILES } from '../../config/wire-profiles.js';
import { minSizeOf } from '../codec/sizes.js';
import { DefinitionError, show } from '../types/errors.js';
import { requireInteger, requireKnownKeys } from '../types/rules.js';
import { holds, requireType, type Settled, type Type } from '../types/type.js';

const MAX_PRIORITY = 0xffff_ffff;
/** What the usual wire profiles can count. */
const DEFAULT_CONTAINER_BYTES = 0xffff;
/** The most that a link carries in one call, unless it is told otherwise. */
const MAX_CONTAINER_BYTES = 16 * 1024 * 1024;

interface MemberOptions {
  /** Its number within the component. Default: one more than the previous one's. */
  readonly id?: number;
  /** Free text, for the dictionary. */
  readonly description?: string;
}

export interface ContainerOptions extends MemberOptions {
  /** As in F´, lower numbers go to the ground first. Default: 0. */
  readonly priority?: number;
  /** The most that the records of one product can take, up to 16 MiB. Default: 65,535. */
  readonly maxBytes?: number;
}

/** A record as declared, which is what `record` gives. */
export interface RecordSpec<T = unknown, IsArray extends boolean = boolean> extends MemberOptions {
  readonly declares: 'record';
  readonly type: Type<T>;
  readonly array: IsArray;
}

/** A container as declared, which is what `container` gives. */
export interface ContainerSpec extends MemberOptions {
  readonly declares: 'container';
  readonly priority: number;
  readonly maxBytes: number;
}

function checkOptions(owner: string, options: MemberOptions, others: string[]): void {
  requireKnownKeys(options, ['id', ...others, 'description'], owner);
  requireInteger(options.id ?? 0, 0, LIMITS.localId, `${owner}: id`);
}

/** Declares a value that a data product can hold, or with `array: true` any number of such values. */
export function record<T>(
  type: Type<T>,
  options: MemberOptions & { readonly array: true },
): RecordSpec<Settled<T>, true>;
export function record<T>(
  type: Type<T>,
  options?: MemberOptions & { readonly array?: false },
): RecordSpec<Settled<T>, false>;
export function record(type: Type, options: MemberOptions & { readonly array?: unknown } = {}): RecordSpec {
  requireType(type, 'record()');
  if (holds(type, 'buffer')) throw new DefinitionError('record() cannot hold an FwBuffer; use U8 with array: true');
  checkOptions('record()', options, ['array']);
  const { array = false } = options;
  if (typeof array !== 'boolean')
    throw new DefinitionError(`record(): array must be true or false, not ${show(array)}`);
  if (array && minSizeOf(type, WIRE_PROFILES[DEFAULT_WIRE_PROFILE]) === 0)
    throw new DefinitionError(`record(): ${type.name} has no members, so an array of it would hold nothing`);
  return { ...options, declares: 'record', type, array };
}

/** Declares a kind of data product, which the component starts with `products.Name.open()`. */
export function container(options: ContainerOptions = {}): ContainerSpec {
  checkOptions('container()', options, ['priority', 'maxBytes']);
  const { priority = 0, maxBytes = DEFAULT_CONTAINER_BYTES } = options;
  requireInteger(priority, 0, MAX_PRIORITY, 'container(): priority');
  requireInteger(maxBytes, 1, MAX_CONTAINER_BYTES, 'container(): maxBytes');
  return { ...options, declares: 'container', priority, maxBytes };
}
