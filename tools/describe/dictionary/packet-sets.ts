import { layOutPackets, type PacketSetConfig } from '../../../components/services/tlm-packetizer/packet-set.js';
import { TlmPacketizer } from '../../../components/services/tlm-packetizer/tlm-packetizer.js';
import type { Topology } from '../../../framework/topology/model.js';

interface PacketSetJson {
  readonly name: string;
  readonly members: readonly object[];
  readonly omitted: readonly string[];
}

const nameOf = ({ name }: { readonly name: string }): string => name;

/** One for each packetizer. */
export function packetSets({ instances, nodes }: Topology): PacketSetJson[] {
  const { directory, wire } = nodes[0]!;
  const packetizers = instances.filter(({ component }) => component.definition.spec === TlmPacketizer.definition.spec);
  return packetizers.map((instance) => {
    const config = instance.config as PacketSetConfig;
    const { packets, omitted, forgotten } = layOutPackets(config, directory, wire);
    return {
      name: config.name ?? instance.name,
      members: packets.map(({ name, id, group, channels }) => ({ name, id, group, members: channels.map(nameOf) })),
      omitted: [...omitted, ...forgotten].map(nameOf),
    };
  });
}
