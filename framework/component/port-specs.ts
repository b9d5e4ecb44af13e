import { LIMITS } from '../../config/limits.js';
import { structOf } from '../types/composites.js';
import { DefinitionError } from '../types/errors.js';
import { isRecord, requireInteger, requireKnownKeys, requireOneOf } from '../types/rules.js';
import type { Fields, Settled, ValuesOf } from '../types/type.js';
import { requirePort, type NoFields, type Port } from './port.js';

/** A fixed length, `auto` for as many as the topology connects, or the configuration key that holds it. */
export type PortArraySize = number | 'auto' | { readonly config: string };

export type FullPolicy = 'drop-newest' | 'drop-oldest' | 'hook' | 'fatal';

export interface QueueOptions {
  /** 0 (the default) to 255. Higher runs first. */
  readonly priority?: number;
  /** How many calls to this port can wait. Default: the instance's `queueDepth`. */
  readonly depth?: number;
  /** Default: `drop-newest`. */
  readonly onFull?: FullPolicy;
}

export interface InputOptions {
  /** Makes it a port array. */
  readonly size?: PortArraySize;
  /** @internal An input that a built-in component gained after a release, so other implementations need no handler for it. */
  readonly added?: true;
}

export interface DirectOptions extends InputOptions {
  /** Calls that come after the instance has stopped still reach the handler, and are not counted as drops. */
  readonly afterStop?: boolean;
  /** Calls from another node neither wait for those to the instance's other inputs, nor keep their order with them. */
  readonly independent?: boolean;
}

export interface OutputOptions extends InputOptions {
  /** May be left unconnected. Calling it then does nothing, and releases any buffer passed. */
  readonly optional?: boolean;
  /** An input array on which each peer must get the same index as on this output array. */
  readonly matches?: string;
}

/** An input port as declared, which is what `input.sync`, `input.guarded` and `input.async` give. */
export interface InputSpec<P = Port, O = DirectOptions & QueueOptions, Kind = 'sync' | 'guarded' | 'async'> {
  readonly declares: 'input';
  readonly kind: Kind;
  readonly port: P;
  readonly options: O;
}

/** An internal port as declared, which is what `input.internal` gives. */
export interface InternalSpec<P = Port, O = QueueOptions> {
  readonly declares: 'internal port';
  readonly port: P;
  readonly options: O;
}

/** An output port as declared, which is what `output` gives. */
export interface OutputSpec<P = Port, O = OutputOptions> {
  readonly declares: 'output';
  readonly port: P;
  readonly options: O;
}

const QUEUE_KEYS = ['priority', 'depth', 'onFull'];

export function checkQueueOptions({ priority, depth, onFull }: QueueOptions, owner: string): void {
  if (priority !== undefined) requireInteger(priority, 0, 255, `${owner}: priority`);
  if (depth !== undefined) requireInteger(depth, 1, LIMITS.queueDepth, `${owner}: depth`);
  if (onFull !== undefined) requireOneOf(onFull, ['drop-newest', 'drop-oldest', 'hook', 'fatal'], `${owner}: onFull`);
}

/** Allows the internal option `added` only where it is set, so that the advice for a wrong key does not list it. */
const addedKey = (options: unknown): string[] => (isRecord(options) && options.added === true ? ['added'] : []);

function checkPort(owner: string, port: Port, options: InputOptions, keys: readonly string[]): void {
  requirePort(port, owner);
  requireKnownKeys(options, ['size', ...keys], `${owner}(${port.name})`);
  const { size } = options;
  if (size === undefined || size === 'auto' || (isRecord(size) && typeof size.config === 'string')) return;
  requireInteger(size, 1, LIMITS.portArraySize, `${owner}(${port.name}): size`);
}

function direct<Kind extends 'sync' | 'guarded'>(kind: Kind) {
  return <P extends Port, const O extends DirectOptions = NoFields>(
    port: P,
    options: O = {} as O,
  ): InputSpec<P, Settled<O>, Kind> => {
    checkPort(`input.${kind}`, port, options, ['afterStop', 'independent', ...addedKey(options)]);
    return { declares: 'input', kind, port, options };
  };
}

/** Declares an input port. The first three take `(port, options?)`, and `internal` takes `(fields?, options?)`. */
export const input = {
  /** The handler runs at once, inside the caller's call. */
  sync: direct('sync'),

  /** Like `sync`, but refused and reported while another guarded handler of the instance is running. */
  guarded: direct('guarded'),

  /** The arguments are copied and queued, and the handler runs later. */
  async: <P extends Port<unknown, void>, const O extends InputOptions & QueueOptions = NoFields>(
    port: P,
    options: O = {} as O,
  ): InputSpec<P, Settled<O>, 'async'> => {
    checkPort('input.async', port, options, [...QUEUE_KEYS, ...addedKey(options)]);
    checkQueueOptions(options, `input.async(${port.name})`);
    if (port.returns) throw new DefinitionError(`input.async(${port.name}): a queued call cannot return a value`);
    if (port.request && options.onFull === 'hook')
      throw new DefinitionError(
        `input.async(${port.name}): a request has no overflow hook, since its caller is told "busy"`,
      );
    return { declares: 'input', kind: 'async', port, options };
  },

  /** An async input that only the component itself can call. Declare it under `internal`. */
  internal: <const F extends Fields = NoFields, const O extends QueueOptions = NoFields>(
    fields: F = {} as F,
    options: O = {} as O,
  ): InternalSpec<Port<ValuesOf<Settled<F>>, void>, Settled<O>> => {
    requireKnownKeys(options, QUEUE_KEYS, 'input.internal');
    checkQueueOptions(options, 'input.internal');
    const port = { name: 'internal', args: structOf('input.internal', fields), returns: undefined };
    return { declares: 'internal port', port, options };
  },
};

/** Declares an output port, which the component calls as `out.name(args)`. */
export function output<P extends Port, const O extends OutputOptions = NoFields>(
  port: P,
  options: O = {} as O,
): OutputSpec<P, Settled<O>> {
  checkPort('output', port, options, ['optional', 'matches']);
  return { declares: 'output', port, options };
}
