import type { CommandSpec } from './dictionary-specs.js';
import type { PeerChange } from './peers.js';
import type { Port } from './port.js';
import type { RequestPort } from './request.js';
import type { ComponentSpec, Group } from './spec.js';
import type { CommandStatus } from './standard-ports.js';

/** A function that gives `Result`. With two signatures that cannot be merged, it suggests nothing to the compiler. */
interface Giving<Args extends unknown[], Result> {
  (...args: Args): Result;
  // eslint-disable-next-line @typescript-eslint/no-unused-vars, @typescript-eslint/no-unnecessary-type-parameters -- see above
  <Unused>(...args: Args): Result;
}

/**
 * A function that gives `R` now, or `Later`. Against a plain `R | Promise<R>` the compiler widens `async () => 'OK'` to a
 * promise of any string, and refuses it. The second member accepts nothing more, and only keeps that type exact.
 */
export type Answering<Args extends unknown[], R, Later = PromiseLike<R>> =
  Giving<Args, R | Later> | ((...args: Args) => Promise<R> | (R & Promise<R>));

/** A port without a result ignores what its handler returns, unless that is a promise. */
type PortHandlers<G> = {
  readonly [K in keyof G]: G[K] extends { port: RequestPort<infer A, infer R> }
    ? [undefined] extends [R]
      ? (args: A, portNum: number) => unknown
      : Answering<[args: A, portNum: number], R>
    : G[K] extends { port: Port<infer A, infer R> }
      ? (args: A, portNum: number) => [undefined] extends [R] ? unknown : R
      : never;
};

type CommandHandlers<G> = {
  readonly [K in keyof G]: G[K] extends CommandSpec<infer A>
    ? Answering<[args: A], CommandStatus, Promise<CommandStatus>>
    : never;
};

type Hooked<G> = { [K in keyof G as G[K] extends { options: { onFull: 'hook' } } ? K : never]: G[K] };

/** The inputs that a built-in component gained after a release, whose handlers can be left out, and the others. */
type Added<G> = { [K in keyof G as G[K] extends { options: { added: true } } ? K : never]: G[K] };
type Original<G> = { [K in keyof G as G[K] extends { options: { added: true } } ? never : K]: G[K] };

type InputsSection<G> = keyof Added<G> extends never
  ? Section<'inputs', PortHandlers<G>>
  : keyof Original<G> extends never
    ? { readonly inputs?: Partial<PortHandlers<G>> }
    : { readonly inputs: PortHandlers<Original<G>> & Partial<PortHandlers<Added<G>>> };

/** A group is required exactly when the definition declares members for it. */
type Section<Key extends string, H> = keyof H extends never
  ? { readonly [K in Key]?: Record<string, never> }
  : { readonly [K in Key]: H };

interface Hooks<S> {
  /** For a sync or guarded input that has limited room: what its senders' `writable` says. */
  readonly hasRoom?: { readonly [K in keyof Group<S, 'inputs'>]?: (portNum: number) => boolean };
  /** Runs after a command has set a parameter, or when its stored value comes late from another node. */
  readonly parameterUpdated?: (name: keyof Group<S, 'parameters'>) => unknown;
  /** Runs when another node comes within reach, goes out of reach, or turns out to have restarted. */
  readonly peerChanged?: (change: PeerChange) => unknown;
  /** @internal For link hubs: why a call of that many bytes would be dropped now, if it would. */
  readonly refusalOf?: (portNum: number, bytes: number) => 'too large' | 'no room' | undefined;
  /** Whether it has work in hand besides its queue. A stop waits for that, as it does for queues. */
  readonly isBusy?: () => boolean;
  /** Runs once everything is wired, in order of run level. Outputs can be called from here on. */
  readonly start?: () => unknown;
  /** Runs when the node stops, in reverse order of run level. `deadline` aborts when the time for flushing is up. */
  readonly stop?: (deadline: AbortSignal) => unknown;
}

/**
 * What an implementation returns: the `inputs`, `internal`, `commands` and `overflow` handlers that its definition
 * calls for, and any of these hooks.
 */
export type Handlers<S extends ComponentSpec> = Hooks<S> &
  InputsSection<Group<S, 'inputs'>> &
  Section<'internal', PortHandlers<Group<S, 'internal'>>> &
  Section<'commands', CommandHandlers<Group<S, 'commands'>>> &
  Section<'overflow', PortHandlers<Hooked<Group<S, 'inputs'> & Group<S, 'internal'>>>>;
