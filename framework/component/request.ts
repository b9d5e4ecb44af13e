import { DEFAULTS } from '../../config/defaults.js';
import { LIMITS } from '../../config/limits.js';
import { structOf } from '../types/composites.js';
import { requireInteger, requireKnownKeys, requireQualifiedName } from '../types/rules.js';
import { requireType, type Fields, type Settled, type Type, type ValuesOf } from '../types/type.js';
import type { NoFields, Port, RequestTerms } from './port.js';

/** A port whose call gives a promise of a reply `R`. Unlike a port that returns a value, it can cross a link. */
export interface RequestPort<A = unknown, R = unknown, Name extends string = string> extends Port<A, void, Name> {
  readonly request: RequestTerms<R>;
}

/** Declares a call with a reply. Without `returns`, the reply only says that the handler has finished. */
export function defineRequest<const Name extends string, const F extends Fields = NoFields, R = void>(
  name: Name,
  fields: F = {} as F,
  options: { readonly returns?: Type<R>; readonly timeoutMs?: number } = {},
): RequestPort<ValuesOf<Settled<F>>, Settled<R>, Name> {
  const { returns, timeoutMs = DEFAULTS.requestTimeoutMs } = options;
  requireQualifiedName(name, 'A request');
  requireKnownKeys(options, ['returns', 'timeoutMs'], name);
  if ('returns' in options) requireType(returns, `${name}, returns`);
  requireInteger(timeoutMs, 1, LIMITS.requestTimeoutMs, `${name}: timeoutMs`);
  const request = Object.freeze({ returns, timeoutMs });
  return Object.freeze({ name, args: structOf(name, fields), returns: undefined, request });
}

/** Why a request got no reply. */
export class RequestError extends Error {
  override readonly name = 'RequestError';
  /** @internal The output that was called. */
  origin: { readonly instance: string; readonly port: string } | undefined;

  constructor(
    /**
     * `timeout`: no reply came in time. `restarted`: the provider's node became a new process. `busy`: there was no room,
     * and it did not run. `failed`: the handler threw. `stopped`: the provider or the caller has stopped.
     */
    readonly reason: 'timeout' | 'restarted' | 'busy' | 'failed' | 'stopped',
    message: string = reason,
  ) {
    super(message);
  }
}

/** The error that the runtime gives the caller of `output`. */
export function requestErrorOn(output: string, reason: RequestError['reason'], detail: string): RequestError {
  return new RequestError(reason, `The request on ${output} ended as "${reason}": ${detail}`);
}
