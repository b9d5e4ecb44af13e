import { structOf } from '../types/composites.js';
import { DefinitionError } from '../types/errors.js';
import type { ChannelSpec, CommandSpec, EventSpec, ParameterSpec } from './dictionary-specs.js';
import type { ContainerSpec, RecordSpec } from './product-specs.js';
import type { ComponentSpec, Members } from './spec.js';

export interface NumberedCommand extends CommandSpec {
  readonly opcode: number;
  readonly kind: 'sync' | 'guarded' | 'async';
  /** Present on the two commands that each parameter brings. */
  readonly parameter?: { readonly name: string; readonly action: 'set' | 'save' };
}

export type Numbered<T> = T & { readonly id: number };

/** A component's members with their local ids. An instance's `baseId` is added to each. */
export interface Dictionary {
  readonly commands: Members<NumberedCommand>;
  readonly events: Members<Numbered<EventSpec>>;
  readonly telemetry: Members<Numbered<ChannelSpec>>;
  readonly parameters: Members<Numbered<ParameterSpec>>;
  readonly records: Members<Numbered<RecordSpec>>;
  readonly containers: Members<Numbered<ContainerSpec>>;
  /** One more than the highest local id of any kind. */
  readonly idSpan: number;
}

/** Gives each member its local id. Throws a DefinitionError if two of one kind share a number or a name. */
export function numberMembers(spec: ComponentSpec): Dictionary {
  let idSpan = 0;

  /** As in FPP, a member without a number takes the one after its predecessor's. */
  function number<T extends object, Key extends 'id' | 'opcode'>(
    key: Key,
    members: readonly (readonly [string, T & { readonly [K in Key]?: number }])[],
  ): Members<T & Record<Key, number>> {
    const owners = new Map<number, string>();
    const numbered: Record<string, T & Record<Key, number>> = {};
    let next = 0;
    for (const [name, member] of members) {
      const id = member[key] ?? next;
      const owner = owners.get(id);
      if (owner !== undefined) throw new DefinitionError(`${spec.name}: ${owner} and ${name} both have ${key} ${id}`);
      if (Object.hasOwn(numbered, name)) throw new DefinitionError(`${spec.name}: two commands are named ${name}`);
      owners.set(id, name);
      numbered[name] = { ...member, ...({ [key]: id } as Record<Key, number>) };
      next = id + 1;
      idSpan = Math.max(idSpan, next);
    }
    return numbered;
  }

  const commands = number('opcode', allCommands(spec));
  const events = number('id', Object.entries(spec.events ?? {}));
  const telemetry = number('id', Object.entries(spec.telemetry ?? {}));
  const parameters = number('id', Object.entries(spec.parameters ?? {}));
  const records = number('id', Object.entries(spec.records ?? {}));
  const containers = number('id', Object.entries(spec.containers ?? {}));
  return { commands, events, telemetry, parameters, records, containers, idSpan };
}

type Unnumbered = Omit<NumberedCommand, 'opcode'> & { readonly opcode?: number };

/** The declared commands, followed by the two that set and save each parameter. */
function allCommands(spec: ComponentSpec): [string, Unnumbered][] {
  const usualKind = spec.kind === 'passive' ? 'guarded' : 'async';
  const commands = Object.entries(spec.commands ?? {}).map(([name, command]): [string, Unnumbered] => [
    name,
    { ...command, kind: command.kind ?? usualKind },
  ]);
  // An active component's parameters change between its handlers, never while one awaits.
  const kind = spec.kind === 'active' ? 'async' : 'guarded';
  for (const [name, { type, setOpcode, saveOpcode }] of Object.entries(spec.parameters ?? {})) {
    const add = (action: 'set' | 'save', opcode: number | undefined): void => {
      const args = structOf(name, action === 'set' ? { val: type } : {});
      const command = { declares: 'command', kind, opcode, args, parameter: { name, action } } as const;
      commands.push([`${name}_PRM_${action}`.toUpperCase(), command]);
    };
    add('set', setOpcode);
    add('save', saveOpcode);
  }
  return commands;
}
