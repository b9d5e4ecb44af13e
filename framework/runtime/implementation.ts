import type { Component } from '../component/definition.js';
import type { PeerChange } from '../component/peers.js';
import { DefinitionError, show } from '../types/errors.js';
import { isRecord, isThenable, requireKnownKeys } from '../types/rules.js';
import type { Deliver } from './outlet.js';

type Functions<F> = Readonly<Partial<Record<string, F>>>;

/** The handlers that a component returned, checked against its definition. */
export interface Implementation {
  readonly inputs: Functions<Deliver>;
  readonly internal: Functions<Deliver>;
  readonly overflow: Functions<Deliver>;
  readonly commands: Functions<(args: unknown) => unknown>;
  readonly hasRoom: Functions<(portNum: number) => boolean>;
  readonly parameterUpdated?: (name: string) => unknown;
  readonly peerChanged?: (change: PeerChange) => unknown;
  readonly refusalOf?: (portNum: number, bytes: number) => 'too large' | 'no room' | undefined;
  readonly isBusy?: () => boolean;
  readonly start?: () => unknown;
  readonly stop?: (deadline: AbortSignal) => unknown;
}

const HOOKS = ['parameterUpdated', 'peerChanged', 'isBusy', 'start', 'stop'];

/**
 * Checks the handlers that an implementation returned against its definition, since users' files run without a type
 * check.
 */
export function checkImplementation({ definition: { spec } }: Component, returned: unknown): Implementation {
  if (isThenable(returned)) {
    returned.then(undefined, () => undefined);
    throw new DefinitionError('its implementation is async; return the handlers at once, and wait in start()');
  }
  if (!isRecord(returned)) throw new DefinitionError(`its implementation returned ${show(returned)}, not its handlers`);

  const queued = Object.entries({ ...spec.inputs, ...spec.internal });
  const declared = {
    inputs: Object.keys(spec.inputs ?? {}),
    internal: Object.keys(spec.internal ?? {}),
    commands: Object.keys(spec.commands ?? {}),
    overflow: queued.filter(([, { options }]) => options.onFull === 'hook').map(([name]) => name),
    hasRoom: Object.keys(spec.inputs ?? {}).filter((name) => spec.inputs?.[name]?.kind !== 'async'),
  };
  // Only link hubs have this one, so it is left out of the advice for a wrong key.
  const hooks = 'refusalOf' in returned ? [...HOOKS, 'refusalOf'] : HOOKS;
  requireKnownKeys(returned, [...Object.keys(declared), ...hooks], 'its implementation');

  const implementation = bindAll(returned, hooks, '', () => false);
  for (const [group, names] of Object.entries(declared)) {
    const handlers = returned[group] ?? {};
    const isRequired = (name: string): boolean =>
      group === 'inputs' ? !spec.inputs![name]!.options.added : group !== 'hasRoom';
    requireKnownKeys(handlers, names, `its ${group}`);
    implementation[group] = bindAll(handlers as Record<string, unknown>, names, `${group}.`, isRequired);
  }
  return implementation as unknown as Implementation;
}

/** The handlers of these names. Each is bound to `owner`, so that one written as a method can use `this`. */
function bindAll(
  owner: Record<string, unknown>,
  names: string[],
  prefix: string,
  isRequired: (name: string) => boolean,
): Record<string, unknown> {
  const bound = Object.create(null) as Record<string, unknown>;
  for (const name of names) {
    const handler = owner[name];
    const inherited = name in Object.prototype && !Object.hasOwn(owner, name);
    if (typeof handler === 'function' && !inherited) bound[name] = handler.bind(owner);
    else if (isRequired(name) || (handler !== undefined && !inherited)) {
      throw new DefinitionError(`the handler ${prefix}${name} is missing, or is not a function`);
    }
  }
  return bound;
}
