import type { WireProfile } from '../../config/wire-profiles.js';
import { codecOf, encode } from '../codec/codec.js';
import { maxSizeOf } from '../codec/sizes.js';
import type { Directory, InstanceInfo } from '../component/directory.js';
import { isSerial } from '../component/port.js';
import { groupBy } from '../containers/group-by.js';
import { holds, type Type } from '../types/type.js';
import { zeroOf } from '../types/zero.js';
import type { Connection, Instance } from './model.js';

type ChannelForm = Omit<InstanceInfo['channels'][number], 'name' | 'id'>;

/**
 * The bytes that stand for a value never written, where zeros will not do. They are no value of an enum that has no
 * constant 0, nor of a bool in a project whose false is another byte.
 */
function blankOf(type: Type, wire: WireProfile): { blank?: string } {
  if (!holds(type, 'enum') && !holds(type, 'bool')) return {};
  const bytes = encode(codecOf(type, wire), zeroOf(type));
  return bytes.some((byte) => byte !== 0) ? { blank: Buffer.from(bytes).toString('hex') } : {};
}

/** What services can know of the topology. `connections` are as written, before links take over those between nodes. */
export function directoryOf(
  name: string,
  instances: readonly Instance[],
  connections: readonly Connection[],
  wire: WireProfile,
): Directory {
  const typedToSerial = connections.filter(({ from, to }) => isSerial(to.port.port) && !isSerial(from.port.port));
  const serialCalls = groupBy(typedToSerial, ({ to }) => to.instance.name);
  const forms = new Map<Type, ChannelForm>();
  function formOf(type: Type): ChannelForm {
    let form = forms.get(type);
    if (!form) {
      form = { holdsText: holds(type, 'string'), maxBytes: maxSizeOf(type, wire), ...blankOf(type, wire) };
      forms.set(type, form);
    }
    return form;
  }

  function describe({ name, node, baseId, component }: Instance): InstanceInfo {
    const { commands, events, telemetry } = component.definition.dictionary;
    const serialCallers = serialCalls
      .get(name)
      ?.map(({ from, to }) => ({ input: to.port.name, index: to.index, type: from.port.port.name }));
    return {
      name,
      node,
      ...(component.definition.spec.advisoryPing && { advisoryPing: true }),
      ...(serialCallers && { serialCallers }),
      commands: Object.entries(commands).map(([name, { opcode }]) => ({ name, id: baseId + opcode })),
      events: Object.entries(events).map(([name, { id }]) => ({ name, id: baseId + id })),
      channels: Object.entries(telemetry).map(([name, { id, type }]) => ({ name, id: baseId + id, ...formOf(type) })),
    };
  }

  return { name, instances: instances.map(describe) };
}
