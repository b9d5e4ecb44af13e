// A hub's `peer.dictionary` is read here and not by the hub, so that its names are known before anything runs, and so
// that an executable or a simulation needs no file.

import { WIRE_PARTS, describeWire, overriddenParts, type WireProfile } from '../../../config/wire-profiles.js';
import type { PeerChannel, PeerDictionary } from '../../component/peer-reports.js';
import type { ChannelEntry, Dictionary, Thresholds } from '../../dictionary/dictionary.js';
import type { ProjectDictionaries } from '../dictionaries.js';
import type { Faults } from '../fault.js';
import type { OpenInstance } from './parts.js';

export const HUB_TYPE = 'Svc.GenericHub';

interface PeerSettings {
  readonly dictionary?: string;
  readonly prefix?: string;
}

function settingsOf({ component, config }: OpenInstance): PeerSettings {
  if (component.definition.spec.name !== HUB_TYPE) return {};
  return (config as { peer?: PeerSettings } | undefined)?.peer ?? {};
}

function ownNames({ name, component }: OpenInstance): string[] {
  const { events, telemetry } = component.definition.dictionary;
  return [...Object.keys(events), ...Object.keys(telemetry)].map((member) => `${name}.${member}`);
}

/** Limits only colour a display, so a threshold of over 53 bits can be rounded. */
function withPlainLimits({ limits, ...channel }: ChannelEntry): PeerChannel {
  const rounded = (thresholds: Thresholds = {}): Record<string, number> =>
    Object.fromEntries(Object.entries(thresholds).map(([level, value]) => [level, Number(value)]));
  return limits ? { ...channel, limits: { low: rounded(limits.low), high: rounded(limits.high) } } : channel;
}

function peerOf({ events, channels }: Dictionary, prefix: string | undefined): PeerDictionary {
  const renamed = <Entry extends { name: string }>(entry: Entry): Entry =>
    prefix === undefined ? entry : { ...entry, name: `${prefix}.${entry.name}` };
  return { events: events.all.map(renamed), channels: channels.all.map(renamed).map(withPlainLimits) };
}

/**
 * Whether a peer's dictionary has other widths than the topology. Before F´ 4.1 a dictionary need not state its widths,
 * so it cannot contradict one that the topology overrides.
 */
function contradicts({ wire: peer }: Dictionary, wire: WireProfile): boolean {
  const excused = ['fprime-3.5', 'fprime-4.0'].includes(peer.name) ? overriddenParts(wire) : {};
  return WIRE_PARTS.some((part) => peer[part] !== wire[part] && !(part in excused));
}

/** Gives each hub that names its peer's dictionary the events and channels in it. */
export async function attachPeerDictionaries(
  instances: readonly OpenInstance[],
  wire: WireProfile,
  dictionaries: ProjectDictionaries,
  faults: Faults,
): Promise<void> {
  const hubs = instances.filter((instance) => settingsOf(instance).dictionary !== undefined);
  if (hubs.length === 0) return;
  const used = new Set(instances.flatMap(ownNames));
  for (const instance of hubs) {
    const { dictionary: file, prefix } = settingsOf(instance);
    const at = instance.written!.at(['peer', 'dictionary']).position();
    const dictionary = await dictionaries.read(file!, at);
    if (!dictionary) continue;
    if (contradicts(dictionary, wire)) {
      faults.warn(
        at,
        `The peer of ${instance.name} has the wire profile ${describeWire(dictionary.wire)}, but this topology has ` +
          `${describeWire(wire)}. Write wire: { dictionary: ... } with the same file.`,
      );
    }

    instance.peer = peerOf(dictionary, prefix);
    const names = [...instance.peer.events, ...instance.peer.channels].map(({ name }) => name);
    const clash = names.find((name) => used.has(name));
    if (clash !== undefined)
      faults.add(at, `The name ${clash} in this dictionary is already in use. Give ${instance.name} a peer.prefix.`);
    for (const name of names) used.add(name);
  }
}
