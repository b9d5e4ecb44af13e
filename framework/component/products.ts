// How an implementation fills and sends data products.

import type { Time } from '../types/time.js';
import type { RecordSpec } from './product-specs.js';
import type { ComponentSpec, Group } from './spec.js';

/** What can be chosen for one product. */
export interface ProductOptions {
  /** Lower numbers go to the ground first. Default: the container's. */
  readonly priority?: number;
  /** Default: the time at which it is sent. */
  readonly time?: Time;
  /** Up to 32 bytes for its header, whose meaning is the project's to choose. */
  readonly userData?: Uint8Array;
  /** F´'s eight flags for processing, which tprime only stores. Default: 0. */
  readonly procTypes?: number;
}

/** An array record takes an array, or a typed array such as a `Float32Array`. */
type Elements<T> = readonly T[] | (T extends number | bigint ? ArrayLike<T> & ArrayBufferView : never);

type ValueFor<R> = R extends RecordSpec<infer T, infer IsArray> ? (IsArray extends true ? Elements<T> : T) : never;

type ForEachRecord<G, Result> = { readonly [K in keyof G]: (value: ValueFor<G[K]>) => Result };

/** A data product that is being filled. One that is never sent needs no cleaning up. */
export interface Product<S extends ComponentSpec> {
  /** Adds a record, as `add.Name(value)`. For a wrong value or a full product it throws a `ValueError`, and adds nothing. */
  readonly add: ForEachRecord<Group<S, 'records'>, void>;
  /** Whether there is room for a record, asked as `fits.Name(value)`. */
  readonly fits: ForEachRecord<Group<S, 'records'>, boolean>;
  /** The size of its records so far. */
  readonly bytes: number;
  /** Hands it over to be stored, after which it takes no more. These options override those of `open`. */
  send(options?: ProductOptions): void;
}

/** One of the component's containers. */
export interface Container<S extends ComponentSpec> {
  /** Starts an empty product. */
  open(options?: ProductOptions): Product<S>;
  /** Whether there is room for a product to be sent now. */
  readonly writable: boolean;
  /** Resolves when there is room, as an output's `ready` does. */
  ready(signal?: AbortSignal): Promise<void>;
}

export type Containers<S extends ComponentSpec> = { readonly [K in keyof Group<S, 'containers'>]: Container<S> };
