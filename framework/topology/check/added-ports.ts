// The shipped topologies use ports that built-in components have gained since the first release. A fake, or another
// implementation, may have been written before that. So those connections are made only between the built-in ones.

import type { Component } from '../../component/definition.js';
import { resolveName, type Scope } from '../draft.js';
import type { Checking, OpenInstance } from './parts.js';

interface NamedEnd {
  readonly instance: string;
  readonly port: string;
}

/** Each such port, with any setting of its instance that cannot work without it. */
const ADDED_PORTS: Readonly<Partial<Record<string, readonly string[]>>> = {
  driverRoom: [],
  linkLost: [],
  linkLostIn: [],
  receiptIn: ['settleMs'],
  receiptOut: [],
  timeout: [],
};

function forget(instance: OpenInstance, settings: readonly string[]): void {
  const kept = Object.entries(instance.config ?? {}).filter(([key]) => !settings.includes(key));
  instance.config = Object.fromEntries(kept);
  instance.written = instance.written?.only(kept.map(([key]) => key));
}

/** Returns whether the connection is left out, and then takes away the settings that need it. */
export function leaveOutIfAdded(
  { draft, instances }: Checking,
  scope: Scope,
  ends: readonly NamedEnd[],
  builtIns: readonly Component[],
): boolean {
  if (scope.origin !== 'framework') return false;
  const added = ends.flatMap(({ instance: name, port }) => {
    const instance = instances.get(resolveName(draft, scope, name) ?? '');
    const settings = ADDED_PORTS[port];
    return instance && settings ? [{ instance, settings }] : [];
  });
  if (added.every(({ instance }) => builtIns.includes(instance.component))) return false;
  for (const { instance, settings } of added) if (settings.length > 0) forget(instance, settings);
  return true;
}
