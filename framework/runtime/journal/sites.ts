import type { Component } from '../../component/definition.js';
import type { EventSpec } from '../../component/dictionary-specs.js';
import type { Port } from '../../component/port.js';
import type { Members } from '../../component/spec.js';
import { CommandStatus } from '../../component/standard-ports.js';
import { structOf } from '../../types/composites.js';
import { F64, U32, bool } from '../../types/primitives.js';
import { Time } from '../../types/time.js';
import { holds, type Type } from '../../types/type.js';

/** One place where something passes between a component and the runtime. */
export interface Site {
  /** As the component's code writes it, such as `inputs.run`, `out.reading` or `clock.now`. */
  readonly name: string;
  /** The runtime calls a `handler`. The component makes a `call` or a `read`. A `callback` is a call that is called back. */
  readonly role: 'handler' | 'call' | 'read' | 'callback';
  /** The port, command, event, channel, parameter, container or record that it belongs to. */
  readonly member?: string;
  /** Without a type, values are kept in the plain form. */
  readonly args?: Type;
  /** The type of the result. A handler's result is ignored where there is none. */
  readonly result?: Type;
  /** Its arguments hold buffers that the receiver may fill, so `result` has a `value`, and those `args` afterwards. */
  readonly lends?: boolean;
  readonly isRequest?: boolean;
  /** The call only waits. It runs no other component and never ends at once, so `Hops` needs no marker for it. */
  readonly isWait?: boolean;
  /** The parts of an event's or a channel's declaration that decide what a call there leads to. */
  readonly declared?: string;
  /** A pattern left its values out. */
  readonly isLeftOut?: boolean;
}

export const DISK_METHODS = [
  'readFile',
  'writeFile',
  'appendFile',
  'move',
  'remove',
  'entry',
  'list',
  'makeFolders',
  'removeFolder',
  'realPath',
  'space',
  'open',
] as const;
export const FILE_METHODS = ['read', 'write', 'truncate', 'sync', 'close'] as const;

const COMMON_SITES: readonly Site[] = [
  { name: 'setup', role: 'handler' },
  { name: 'start', role: 'handler' },
  { name: 'stopping', role: 'handler' },
  { name: 'stop', role: 'handler' },
  { name: 'deadline', role: 'handler' },
  { name: 'isBusy', role: 'handler', result: bool },
  { name: 'parameterUpdated', role: 'handler' },
  { name: 'peerChanged', role: 'handler' },
  { name: 'clock.now', role: 'read', result: F64 },
  { name: 'clock.time', role: 'read', result: Time },
  { name: 'clock.timeTag', role: 'read', result: Time },
  { name: 'random', role: 'read', result: F64 },
  { name: 'queue.length', role: 'read', result: U32 },
  { name: 'clock.after', role: 'callback', args: F64 },
  { name: 'clock.every', role: 'callback', args: F64 },
  { name: 'clock.defer', role: 'callback' },
  { name: 'contain', role: 'callback' },
  { name: 'disk.blocks', role: 'callback' },
  { name: 'clock.sleep', role: 'call', args: F64, isWait: true },
  { name: 'clock.cancel', role: 'call' },
  { name: 'queue.dispatch', role: 'call', result: U32 },
  { name: 'reportDrop', role: 'call' },
  ...DISK_METHODS.map((method): Site => ({ name: `disk.${method}`, role: 'call' })),
  ...FILE_METHODS.map((method): Site => ({ name: `file.${method}`, role: 'call' })),
];

function typesOf({ args, returns, request }: Port): Pick<Site, 'args' | 'result' | 'lends' | 'isRequest'> {
  if (request) return { args, result: request.returns, isRequest: true };
  if (!returns || !holds(args, 'buffer')) return { args, result: returns };
  return { args, result: structOf('result', { value: returns, args }), lends: true };
}

function sendingSites(name: string, member: string, port?: Port): Site[] {
  return [
    { name, role: 'call', member, ...(port && typesOf(port)) },
    { name: `${name}.writable`, role: 'read', result: bool },
    { name: `${name}.ready`, role: 'call', isWait: true },
  ];
}

function declarationOf({ severity, format, throttle }: EventSpec): string {
  const text = `${severity} ${JSON.stringify(format)}`;
  return throttle === undefined ? text : `${text}, throttle ${JSON.stringify(throttle)}`;
}

function each<T>(members: Members<T> | undefined, sites: (member: string, declared: T) => Site | Site[]): Site[] {
  return Object.entries(members ?? {}).flatMap(([member, declared]) => sites(member, declared));
}

/** Every site of a component. Entries refer to them by their place in this list. */
export function sitesOf({ definition: { spec, dictionary } }: Component): Site[] {
  const handler = (group: string, member: string, types: Pick<Site, 'args' | 'result'>): Site => ({
    name: `${group}.${member}`,
    role: 'handler',
    member,
    ...types,
  });
  return [
    ...COMMON_SITES,
    ...each(spec.inputs, (member, { port }) => handler('inputs', member, typesOf(port))),
    ...each(spec.inputs, (member, { kind }) =>
      kind === 'async' ? [] : { name: `hasRoom.${member}`, role: 'handler', result: bool },
    ),
    ...each(spec.internal, (member, { port }) => handler('internal', member, typesOf(port))),
    ...each({ ...spec.inputs, ...spec.internal }, (member, { port, options }) =>
      options.onFull === 'hook' ? handler('overflow', member, typesOf(port)) : [],
    ),
    ...each(spec.commands, (member, { args }) => handler('commands', member, { args, result: CommandStatus })),
    ...each(dictionary.parameters, (member, { type }) => handler('params', member, { args: type })),
    ...each(spec.outputs, (member, { port }) => sendingSites(`out.${member}`, member, port)),
    ...each(spec.internal, (member, { port }) => sendingSites(`queue.${member}.post`, member, port)),
    ...each(dictionary.events, (member, event) => ({
      name: `log.${member}`,
      role: 'call',
      member,
      args: event.args,
      declared: declarationOf(event),
    })),
    ...each(dictionary.events, (member, { throttle }) =>
      throttle === undefined ? [] : { name: `log.${member}.resetThrottle`, role: 'call', member },
    ),
    ...each(dictionary.telemetry, (member, { type, update }) => ({
      name: `tlm.${member}`,
      role: 'call',
      member,
      args: type,
      declared: update === 'on change' ? update : undefined,
    })),
    ...each(dictionary.containers, (member) => [
      ...sendingSites(`products.${member}`, member),
      { name: `products.${member}.open`, role: 'call', member },
    ]),
    ...each(dictionary.records, (member, { type, array }) => ({
      name: `add.${member}`,
      role: 'call',
      member,
      args: array ? undefined : type,
    })),
  ];
}
