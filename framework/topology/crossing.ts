// How a connection is described to the hubs that carry it.

import { crc32 } from 'node:zlib';
import { isSerial } from '../component/port.js';
import { RUNTIME_INSTANCE } from '../component/runtime-component.js';
import { signatureOf } from '../types/type.js';
import type { OpenConnection, OpenEndpoint } from './check/parts.js';

export interface Crossing {
  /** The same on both ends, and different for each connection. */
  readonly name: string;
  readonly type: string;
  /** Equal for the connections whose calls a local receiver would run in order of arrival. */
  readonly queue: string;
  readonly priority: number;
}

/** A pattern's indices follow from the other instances, and mean nothing to the peer. */
function nameOf({ instance, port, index, text }: OpenEndpoint): string {
  const owner = instance.name === RUNTIME_INSTANCE ? `${instance.name}@${instance.node}` : instance.name;
  return `${owner}.${port.name}${port.size === undefined || text === undefined ? '' : `[${index!}]`}`;
}

/** The `$` ports carry ids and bytes, whose meaning is in the instance's dictionary. */
function dictionaryOf({ instance, port }: OpenEndpoint): string {
  const { commands, events, telemetry, parameters } = instance.component.definition.dictionary;
  const members = { $cmd: commands, $log: events, $tlm: telemetry, $prmSet: parameters }[port.name];
  if (!members) return '';
  const lines = Object.entries<(typeof members)[string]>(members).map(
    ([name, member]) =>
      `${name} ${'opcode' in member ? member.opcode : member.id} ${signatureOf('args' in member ? member.args : member.type)}`,
  );
  return `, ids from 0x${instance.baseId.toString(16)}, dictionary ${crc32(lines.join('\n')).toString(16)}`;
}

export function describeCrossing({ from, to }: OpenConnection): Crossing {
  const { port } = isSerial(from.port.port) ? to.port : from.port;
  const { spec, dictionary } = to.instance.component.definition;
  const input = spec.inputs?.[to.port.name];
  const command = dictionary.commands[to.port.name];
  const priority = input?.options.priority ?? command?.priority ?? 0;
  const queue = to.port.role === 'standard' ? to.port.name : (input ?? command)!.kind === 'async' ? priority : 'direct';
  return {
    name: `${nameOf(from)} -> ${nameOf(to)}`,
    type: `${port.name} ${signatureOf(port.args)}${dictionaryOf(from)}${dictionaryOf(to)}`,
    queue: `${to.instance.name} ${queue}`,
    priority,
  };
}
