// What a journal is made of. docs/replay.md is the specification.

export const JOURNAL_VERSION = 1;

export const Kind = {
  /** The runtime calls the component. A `return`, `throw` or `promise` closes it. */
  enter: 0,
  /** The component calls the runtime. It is closed in the same way. */
  call: 1,
  return: 2,
  throw: 3,
  /** The result is a promise, whose ticket is the entry's index. */
  promise: 4,
  /** The promise with that ticket has its value. */
  resolve: 5,
  reject: 6,
  /** The component reads a value, such as the time. */
  read: 7,
  /** The node has stopped in order. */
  end: 8,
} as const;
export type Kind = (typeof Kind)[keyof typeof Kind];

export const Form = {
  none: 0,
  /** F´'s bytes for the site's type. */
  typed: 1,
  /** The same, with all that the component can see of its floats and buffers. */
  wide: 2,
  /** JSON and bytes, for what has no type or does not fit its type. */
  plain: 3,
  /** Left out. The payload says why. */
  withheld: 4,
} as const;
export type Form = (typeof Form)[keyof typeof Form];

/** The bit of an entry's first byte that lies between its kind and its form. */
export const HAS_STARS = 0x8;

export interface Payload {
  readonly form: Form;
  readonly bytes: Uint8Array;
  /** The recorder has put stars in place of a secret in it. */
  readonly hasStars?: boolean;
}

export const NO_PAYLOAD: Payload = { form: Form.none, bytes: new Uint8Array(0) };

export interface Entry extends Payload {
  readonly kind: Kind;
  /** A row of the description. */
  readonly site: number;
  /** The index in a port array, or a ticket. */
  readonly index: number;
  /** When it came among the component's promise callbacks: see `Hops`. */
  readonly hops: number;
  /** By the node's `clock.now()`. */
  readonly nowMs: number;
  /** Since 1970. */
  readonly timeMs: number;
}

export interface BatchHeader {
  /** It tells one process of a node from another. */
  readonly life: number;
  /** From 0 in each life. */
  readonly number: number;
}

export const HEADER_BYTES = 24;
