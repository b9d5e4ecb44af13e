// How a connection is described to the hubs that carry it.

import { crc32 } from 'node:zlib';
import { LIMITS } from '../../config/limits.js';
import type { InputSpec } from '../component/port-specs.js';
import { isSerial, signatureOfPort } from '../component/port.js';
import { RUNTIME_INSTANCE } from '../component/runtime-component.js';
import { signatureOf } from '../types/type.js';
import type { OpenConnection, OpenEndpoint } from './check/parts.js';

/** How hubs treat a connection's calls, so that they fare as they would in one process. The ends need not agree on it. */
export interface Handling {
  readonly priority: number;
  /** The opcodes that have another priority, for calls that begin with an opcode. */
  readonly urgent?: readonly { readonly opcode: number; readonly priority: number }[];
  /** How many calls the receiver's queue holds. */
  readonly depth?: number;
  /** Absent for `drop-newest`. With `receiver`, it is for the receiver to decide. */
  readonly onFull?: 'drop-oldest' | 'receiver';
  /** Present if the input has no queue, and so can stay full for as long as its component likes. */
  readonly sender?: string;
  readonly independent?: boolean;
  /** It shares a window with the others in its lane, since a pattern has brought many to one input. */
  readonly pooled?: boolean;
  /** Its sender is told that there is no room once this many calls are undelivered. */
  readonly paceCalls?: number;
}

/** A connection between nodes, as the hubs on its way know it. */
export interface Crossing {
  /** The same on both ends, and different for each connection. */
  readonly name: string;
  readonly type: string;
  /** Equal for the connections whose calls a local receiver would run in order of arrival. */
  readonly queue: string;
  readonly handling: Handling;
}

interface Receiver {
  readonly isQueued: boolean;
  readonly options: InputSpec['options'];
}

const POOLED = ['$log', '$logText', '$tlm'];
/** Pings go ahead of other data, so that a busy link is not taken for a stuck component. Only the latest matters. */
const PINGS = { priority: 200, paceCalls: 2 };
const FULL_POLICIES = {
  'drop-newest': undefined,
  fatal: undefined,
  'drop-oldest': 'drop-oldest',
  hook: 'receiver',
} as const;

/**
 * An endpoint's name on a link. An index that a pattern gave is left out, since it follows from the other instances.
 */
function nameOf({ instance, port, index, text }: OpenEndpoint): string {
  const owner = instance.name === RUNTIME_INSTANCE ? `${instance.name}@${instance.node}` : instance.name;
  return `${owner}.${port.name}${port.size === undefined || text === undefined ? '' : `[${index!}]`}`;
}

/**
 * For a `$` port, a fingerprint of the part of the instance's dictionary that gives its ids and bytes their meaning.
 */
function dictionaryOf({ instance, port }: OpenEndpoint): string {
  const { commands, events, telemetry, parameters } = instance.component.definition.dictionary;
  const members = { $cmd: commands, $log: events, $tlm: telemetry, $prmSet: parameters }[port.name];
  if (!members) return '';
  const lines = Object.entries<(typeof members)[string]>(members).map(([name, member]) => {
    const id = 'opcode' in member ? member.opcode : member.id;
    const type = 'args' in member ? member.args : member.type;
    return `${name} ${id} ${signatureOf(type)}`;
  });
  return `, ids from 0x${instance.baseId.toString(16)}, dictionary ${crc32(lines.join('\n')).toString(16)}`;
}

/** A command keeps its priority on the way to its instance, and its response on the way back. */
function urgentOpcodes({ instance }: OpenEndpoint, usual: number): Handling['urgent'] {
  const urgent = Object.values(instance.component.definition.dictionary.commands)
    .map(({ opcode, priority = 0 }) => ({ opcode: instance.baseId + opcode, priority }))
    .filter(({ priority }) => priority > usual);
  return urgent.length > 0 ? urgent : undefined;
}

/** The input or the command that a connection leads to. A `$` port is neither. */
function receiverAt({ instance, port }: OpenEndpoint): Receiver {
  const { spec, dictionary } = instance.component.definition;
  if (port.role === 'declared') {
    const { kind, options } = spec.inputs![port.name]!;
    return { isQueued: kind === 'async', options };
  }
  if (port.role === 'command') {
    const { kind, priority } = dictionary.commands[port.name]!;
    return { isQueued: kind === 'async', options: { priority } };
  }
  return { isQueued: false, options: {} };
}

function handlingOf({ from, to, pattern }: OpenConnection): Handling {
  const { isQueued, options } = receiverAt(to);
  const priority = options.priority ?? 0;
  const commanded = [from, to].find(({ port }) => port.name === '$cmd' || port.name === '$cmdResponse');
  const handling: Handling = {
    priority,
    urgent: commanded && urgentOpcodes(commanded, priority),
    depth: isQueued ? (options.depth ?? to.instance.queueDepth) : undefined,
    onFull: isQueued ? FULL_POLICIES[options.onFull ?? 'drop-newest'] : 'receiver',
    sender: isQueued ? undefined : from.instance.name,
    independent: options.independent,
    pooled: POOLED.includes(from.port.name) || undefined,
  };
  if (pattern === 'health') return { ...handling, ...PINGS, priority: Math.max(priority, PINGS.priority) };
  // A request that the link dropped to make room for a newer one would have no answer.
  return from.port.port.request ? { ...handling, onFull: undefined } : handling;
}

export function describeCrossing(connection: OpenConnection): Crossing {
  const { from, to } = connection;
  const { port } = isSerial(from.port.port) ? to.port : from.port;
  const { isQueued, options } = receiverAt(to);
  const declaredQueue = isQueued ? (options.priority ?? 0) : 'direct';
  return {
    name: `${nameOf(from)} -> ${nameOf(to)}`,
    type: `${port.name} ${signatureOfPort(port)}${dictionaryOf(from)}${dictionaryOf(to)}`,
    queue: `${to.instance.name} ${to.port.role === 'standard' ? to.port.name : declaredQueue}`,
    handling: handlingOf(connection),
  };
}

/** The way back for the replies to a request. They wait for nothing else, since a handler may be waiting for them. */
export function describeReplies(request: Crossing): Crossing {
  const name = `${request.name} (replies)`;
  const { priority, depth = LIMITS.openRequestsPerOutput } = request.handling;
  return { name, type: 'replies', queue: name, handling: { priority, depth: depth + 1 } };
}
