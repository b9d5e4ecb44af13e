import type { Review } from '../../../framework/index.js';
import { layOutPackets, someOf, type Channel, type PacketSetConfig } from './packet-set.js';

/** Their names, with `instance.*` for an instance that has several channels and all of them here. */
function namesOf(channels: readonly Channel[], { instances }: Review['topology']): string[] {
  const chosen = new Set(channels.map(({ name }) => name));
  return instances.flatMap((instance) => {
    const names = instance.channels.map(({ name }) => `${instance.name}.${name}`).filter((name) => chosen.has(name));
    return names.length > 1 && names.length === instance.channels.length ? [`${instance.name}.*`] : names;
  });
}

/** Refuses packets that cannot be made, and warns of channels that would never reach the ground. */
export function reviewPackets({ name, config, topology, wire, connections, warn, refuse }: Review): void {
  const set = layOutPackets(config as PacketSetConfig, topology, wire);
  for (const { message, path } of set.faults) refuse(message, path);
  for (const { message, path } of set.warnings) warn(message, path);
  if (set.faults.length > 0) return;

  const sources = connections.filter(({ to }) => to.instance === name && to.name === 'TlmRecv').map(({ from }) => from);
  const clients = new Set(sources.filter((source) => source.name === '$tlm').map(({ instance }) => instance));
  const leftOut = set.forgotten.filter(({ instance }) => clients.has(instance));
  if (leftOut.length > 0) {
    const names = someOf(namesOf(leftOut, topology));
    warn(`${name} has no packet for ${names}. Add each to a packet, or to omit.`, ['packets']);
  }

  // Another kind of sender, such as a hub, may pass on the telemetry of any instance.
  if (sources.some((source) => source.name !== '$tlm')) return;
  for (const packet of set.packets) {
    const unfed = packet.channels.filter(({ instance }) => !clients.has(instance));
    if (unfed.length === 0) continue;
    const names = someOf(namesOf(unfed, topology));
    warn(`No value of ${names} reaches ${name}, so the packet ${packet.name} would show zeros.`, [
      'packets',
      packet.name,
    ]);
  }
}
