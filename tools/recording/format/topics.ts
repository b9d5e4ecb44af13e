// The MCAP topics of a recording, and the members of each one's messages.

import { MAX_PREFIXED_BYTES, U32, U64, string } from '../../../framework/types/primitives.js';
import { makeType, type Fields, type Type } from '../../../framework/types/type.js';
import type { RunDescription } from '../description.js';
import type { RecordedKind } from '../records.js';
import { ANY_LENGTH } from './json-schema.js';

/** Text of any length, since the size of this type is never checked. */
const text = string(MAX_PREFIXED_BYTES);
/** Text that is the recording's own, and so is not searched for secrets. */
const word = makeType({ kind: 'enum', name: 'word', representation: 'U8', constants: {} });

function listOf(fields: Fields): Type {
  return makeType({
    kind: 'array',
    name: 'list',
    length: ANY_LENGTH,
    element: makeType({ kind: 'struct', name: 'item', fields }),
  });
}

export interface Topic {
  readonly kind: RecordedKind;
  /** The event, channel, command, parameter or journal's node, for a topic that has just one. */
  readonly name?: string;
  /** Absent for the journal, which is not JSON. */
  readonly fields?: Fields;
  /** The hub that an event comes through. */
  readonly via?: string;
}

const EVENT = { node: word, severity: word, text, stack: text };
const UNTYPED_EVENT = { ...EVENT, name: word, args: word };
const LOADS = {
  node: word,
  milliseconds: U64,
  queues: listOf({ instance: word, queued: U32, peak: U32, dropped: U64 }),
  calls: listOf({ output: word, count: U64 }),
  peers: listOf({ peer: word, state: word }),
};

/** Those that every recording can have. */
export const TOPICS = {
  logs: '/logs',
  responses: '/responses',
  nodes: '/nodes',
  links: '/links',
  loads: '/loads',
  gaps: '/gaps',
  supervision: '/supervision',
  otherEvents: '/other/events',
  otherTelemetry: '/other/telemetry',
} as const;

const FIXED: readonly (readonly [string, Topic])[] = [
  [TOPICS.logs, { kind: 'log', fields: { node: word, name: word, level: word, text } }],
  [TOPICS.responses, { kind: 'response', fields: { node: word, name: word, id: U32, status: text } }],
  [TOPICS.nodes, { kind: 'node', fields: { node: word, state: word, reason: text } }],
  [TOPICS.links, { kind: 'link', fields: { node: word, peer: word, state: word } }],
  [TOPICS.loads, { kind: 'loads', fields: LOADS }],
  [TOPICS.gaps, { kind: 'gap', fields: { node: word, count: U64, milliseconds: U64 } }],
  [TOPICS.supervision, { kind: 'supervision', fields: UNTYPED_EVENT }],
  [TOPICS.otherEvents, { kind: 'event', fields: UNTYPED_EVENT }],
  [TOPICS.otherTelemetry, { kind: 'telemetry', fields: { node: word, name: word, value: word } }],
];

const FOLDERS = {
  event: 'events',
  telemetry: 'telemetry',
  command: 'commands',
  parameter: 'parameters',
  journal: 'journal',
} as const;
export type NamedKind = keyof typeof FOLDERS;

/** Plotting tools read a dot as a step into a message, so a topic has none. */
export function topicName(kind: NamedKind, name: string): string {
  return `/${FOLDERS[kind]}/${name.replaceAll('.', '/')}`;
}

export function topicsOf(description: RunDescription): ReadonlyMap<string, Topic> {
  const topics = new Map(FIXED);

  function add(kind: NamedKind, name: string, fields?: Fields, via?: string): void {
    topics.set(topicName(kind, name), { kind, name, fields, via });
  }

  for (const { name, args, via } of description.events) add('event', name, { ...EVENT, args }, via);
  for (const { name, type } of description.channels) add('telemetry', name, { node: word, value: type });
  for (const { name, args } of description.commands) add('command', name, { node: word, id: U32, args });
  for (const { name, type } of description.parameters) add('parameter', name, { node: word, value: type });
  for (const node of description.nodes) add('journal', node);
  return topics;
}
