import { structOf } from '../types/composites.js';
import { DefinitionError, show } from '../types/errors.js';
import { MAX_PREFIXED_BYTES, bytes } from '../types/primitives.js';
import { isRecord, requireKnownKeys, requireQualifiedName } from '../types/rules.js';
import { requireType, signatureOf, type Fields, type Settled, type Type, type ValuesOf } from '../types/type.js';

/** The signature of a call: arguments `A`, and a result `R` that is `void` for most ports. */
export interface Port<A = unknown, R = unknown, Name extends string = string> {
  readonly name: Name;
  /** The arguments, as one struct. */
  readonly args: Type<A>;
  /** The type of the result that the caller gets within the call, if there is one. */
  readonly returns: Type<R> | undefined;
  /** Present on a port that `defineRequest` made. */
  readonly request?: RequestTerms;
}

export interface RequestTerms<R = unknown> {
  /** The type of the reply, if that has a value. */
  readonly returns: Type<R> | undefined;
  readonly timeoutMs: number;
}

/**
 * The fields of something that has none. `Settled` hides this type's name from the compiler, which would otherwise
 * write it into the declarations of a user's library, where it cannot be imported.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-generated-empty-object-type -- no keys is the point
export type NoFields = Settled<{}>;

/** Declares a port type: its name, its arguments in order, and with `returns` the type of its result. */
export function definePort<const Name extends string, const F extends Fields = NoFields, R = void>(
  name: Name,
  fields: F = {} as F,
  options: { readonly returns?: Type<R> } = {},
): Port<ValuesOf<Settled<F>>, Settled<R>, Name> {
  requireQualifiedName(name, 'A port');
  requireKnownKeys(options, ['returns'], name);
  if ('returns' in options) requireType(options.returns, `${name}, returns`);
  return Object.freeze({ name, args: structOf(name, fields), returns: options.returns });
}

/** Connects to any port without a result, and carries that port's arguments as bytes. */
export const Serial: Port<{ data: Uint8Array }, void, 'serial'> = definePort('serial', {
  data: bytes(MAX_PREFIXED_BYTES),
});

export function isSerial(port: Port): boolean {
  return port.name === Serial.name;
}

/** A port's arguments and its result or reply, as text that is equal for two ports exactly when those mean the same. */
export function signatureOfPort({ args, returns, request }: Port): string {
  const call = signatureOf(args);
  if (request) return `${call} answered by ${request.returns ? signatureOf(request.returns) : 'nothing'}`;
  return returns ? `${call} returning ${signatureOf(returns)}` : call;
}

export function requirePort(port: unknown, owner: string): void {
  if (isRecord(port) && isRecord(port.args) && typeof port.name === 'string') return;
  throw new DefinitionError(`${owner} needs a port made by definePort, not ${show(port)}`);
}
