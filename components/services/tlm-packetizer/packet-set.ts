// From the packets that a topology declares to the place of each channel in them.

import { z } from 'zod';
import type { Directory, InstanceInfo } from '../../../framework/index.js';
import type { Wire } from '../../common/packets.js';

const MAX_PACKET_ID = 0xffff;
const MAX_NAMES_SHOWN = 40;
/** After the descriptor come the packet's id and a time. */
const ID_AND_TIME_BYTES = 2 + 11;

const identifier = z.string().regex(/^[A-Za-z_]\w*$/, 'use letters, digits and _, with a letter first');
const level = z.int().min(0).max(0xffff_ffff);
const channelNames = z.array(z.string().min(1));

const packet = z.object({
  id: z.int().min(0).max(MAX_PACKET_ID).optional(),
  group: level.default(0),
  channels: channelNames.min(1),
});

export const packetSetConfig = z.object({
  packets: z.record(identifier, packet),
  omit: channelNames.default([]),
  name: identifier.optional(),
  level: level.optional(),
  update: z.enum(['on change', 'after first change', 'always']).default('on change'),
  packetBytes: z.int().min(32).max(65_535).default(512),
});
export type PacketSetConfig = z.output<typeof packetSetConfig>;

/** Its `name` is the full one, `instance.Channel`. */
export type Channel = InstanceInfo['channels'][number] & { readonly instance: string };

export interface PacketLayout {
  readonly name: string;
  readonly id: number;
  readonly group: number;
  /** Each takes its largest size, one after another. */
  readonly channels: readonly Channel[];
}

/** A fault in the configuration, with the path to it. */
interface Problem {
  readonly message: string;
  readonly path: readonly PropertyKey[];
}

interface PacketSet {
  readonly packets: readonly PacketLayout[];
  /** The channels that are in no packet, and that `omit` names. */
  readonly omitted: readonly Channel[];
  /** The channels that are in no packet, and that `omit` does not name. */
  readonly forgotten: readonly Channel[];
  readonly faults: readonly Problem[];
  readonly warnings: readonly Problem[];
}

/** The channels that a name stands for. One that ends in `*` stands for all that begin as it does. */
function channelsMatching(written: string, all: ReadonlyMap<string, Channel>): Channel[] {
  if (written.endsWith('*')) return [...all.values()].filter(({ name }) => name.startsWith(written.slice(0, -1)));
  const channel = all.get(written);
  return channel ? [channel] : [];
}

function noSuchChannel(written: string, all: ReadonlyMap<string, Channel>): string {
  const instance = written.slice(0, Math.max(0, written.lastIndexOf('.'))) || written;
  const own = [...all.values()].filter((channel) => channel.instance === instance).map(({ name }) => name);
  const advice = own.length > 0 ? `Those of ${instance} are ${someOf(own)}.` : 'Write instance.Channel, or instance.*.';
  return `There is no channel "${written}". ${advice}`;
}

/** A list for a message, which stays short however many there are. */
export function someOf(names: readonly string[]): string {
  const shown = names.slice(0, MAX_NAMES_SHOWN).join(', ');
  return names.length > MAX_NAMES_SHOWN ? `${shown} and ${names.length - MAX_NAMES_SHOWN} more` : shown;
}

export function layOutPackets(config: PacketSetConfig, topology: Directory, wire: Wire): PacketSet {
  const all = new Map<string, Channel>();
  for (const { name: instance, channels } of topology.instances) {
    for (const channel of channels) {
      const name = `${instance}.${channel.name}`;
      all.set(name, { ...channel, name, instance });
    }
  }
  const faults: Problem[] = [];
  const warnings: Problem[] = [];

  /** Each channel once, in the order in which they are first named. */
  function resolve(names: readonly string[], path: PropertyKey[], problems: Problem[]): Set<Channel> {
    const found = names.flatMap((written, index) => {
      const channels = channelsMatching(written, all);
      if (channels.length === 0) problems.push({ message: noSuchChannel(written, all), path: [...path, index] });
      return channels;
    });
    return new Set(found);
  }

  const packets = new Map<number, PacketLayout>();
  const packed = new Set<Channel>();
  let nextId = 0;
  for (const [name, { id = nextId, group, channels: names }] of Object.entries(config.packets)) {
    const path = ['packets', name];
    const refuse = (problem: string): void => void faults.push({ message: `The packet ${name} ${problem}`, path });
    const channels = [...resolve(names, [...path, 'channels'], faults)];
    const bytes = channels.reduce((sum, { maxBytes }) => sum + maxBytes, wire.descriptorBytes + ID_AND_TIME_BYTES);
    const rival = packets.get(id);
    if (rival) refuse(`has the id ${id}, which ${rival.name} has too.`);
    if (id > MAX_PACKET_ID) refuse(`would have the id ${id}, and the highest is ${MAX_PACKET_ID}.`);
    if (bytes > config.packetBytes)
      refuse(`takes ${bytes} bytes, and packetBytes is ${config.packetBytes}. Move some channels to another packet.`);
    packets.set(id, { name, id, group, channels });
    for (const channel of channels) packed.add(channel);
    nextId = id + 1;
  }

  const named = resolve(config.omit, ['omit'], warnings);
  const unpacked = [...all.values()].filter((channel) => !packed.has(channel));
  return {
    packets: [...packets.values()],
    omitted: unpacked.filter((channel) => named.has(channel)),
    forgotten: unpacked.filter((channel) => !named.has(channel)),
    faults,
    warnings,
  };
}
