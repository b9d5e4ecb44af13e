import type { CommandSpec } from './dictionary-specs.js';
import type { Port } from './port.js';
import type { ComponentSpec, Group } from './spec.js';
import type { CommandStatus } from './standard-ports.js';

/** A port without a result ignores what its handler returns, unless that is a promise. */
type PortHandlers<G> = {
  readonly [K in keyof G]: G[K] extends { port: Port<infer A, infer R> }
    ? (args: A, portNum: number) => [undefined] extends [R] ? unknown : R
    : never;
};

type CommandHandlers<G> = {
  readonly [K in keyof G]: G[K] extends CommandSpec<infer A>
    ? (args: A) => CommandStatus | Promise<CommandStatus>
    : never;
};

type Hooked<G> = { [K in keyof G as G[K] extends { options: { onFull: 'hook' } } ? K : never]: G[K] };

/** A group is required exactly when the definition declares members for it. */
type Section<Key extends string, H> = keyof H extends never
  ? { readonly [K in Key]?: Record<string, never> }
  : { readonly [K in Key]: H };

interface Hooks<S> {
  /** For a sync or guarded input that has limited room: what its senders' `writable` says. */
  readonly hasRoom?: { readonly [K in keyof Group<S, 'inputs'>]?: (portNum: number) => boolean };
  /** Runs after a command has set a parameter. */
  readonly parameterUpdated?: (name: keyof Group<S, 'parameters'>) => unknown;
  /** Whether it has work in hand besides its queue. A stop waits for that, as it does for queues. */
  readonly isBusy?: () => boolean;
  readonly start?: () => unknown;
  /** `deadline` aborts when the time for flushing is up. */
  readonly stop?: (deadline: AbortSignal) => unknown;
}

/** What an implementation returns. */
export type Handlers<S extends ComponentSpec> = Hooks<S> &
  Section<'inputs', PortHandlers<Group<S, 'inputs'>>> &
  Section<'internal', PortHandlers<Group<S, 'internal'>>> &
  Section<'commands', CommandHandlers<Group<S, 'commands'>>> &
  Section<'overflow', PortHandlers<Hooked<Group<S, 'inputs'> & Group<S, 'internal'>>>>;
