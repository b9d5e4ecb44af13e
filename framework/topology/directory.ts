import type { Directory, InstanceInfo } from '../component/directory.js';
import { holds } from '../types/type.js';
import type { Instance } from './model.js';

function describe({ name, node, baseId, component }: Instance): InstanceInfo {
  const { commands, events, telemetry } = component.definition.dictionary;
  return {
    name,
    node,
    commands: Object.entries(commands).map(([name, { opcode }]) => ({ name, id: baseId + opcode })),
    events: Object.entries(events).map(([name, { id }]) => ({ name, id: baseId + id })),
    channels: Object.entries(telemetry).map(([name, { id, type }]) => ({
      name,
      id: baseId + id,
      holdsText: holds(type, 'string'),
    })),
  };
}

export function directoryOf(name: string, instances: readonly Instance[]): Directory {
  return { name, instances: instances.map(describe) };
}
