import { SEVERITIES } from '../../../framework/component/standard-ports.js';
import type { EventRecord, LogRecord, Severity, Time } from '../../../framework/index.js';
import { LOG_FILTERS } from '../../../framework/io/logger.js';
import { isRecord } from '../../../framework/types/rules.js';
import type { Load } from '../../launch/sample.js';
import type { RunDescription } from '../description.js';
import { membersReader, readUntyped, type ReadJson } from '../format/json-values.js';
import { WORKSTATION_TIME } from '../format/layout.js';
import { topicsOf, type Topic } from '../format/topics.js';
import { PLAIN_NAME } from '../format/type-table.js';
import type { LinkRecord, LoadsRecord, RecordedKind, RecordedRecord } from '../records.js';
import type { StoredMessage } from './chunk.js';

/** Which records are wanted. Gaps always are. */
export interface Choice {
  readonly kinds?: readonly RecordedKind[];
  /** It is asked about each record that has a `name`. */
  readonly names?: (name: string) => boolean;
}

/** The members of any JSON message. Each topic has some, and they have been checked against its types. */
interface Members {
  readonly node: string;
  readonly name?: string;
  readonly text: string;
  readonly stack: string;
  readonly severity: string;
  readonly level: string;
  readonly state: string;
  readonly reason: string;
  readonly peer: string;
  readonly status: string;
  readonly id: number;
  readonly args: unknown;
  readonly value: unknown;
  readonly count: bigint;
  readonly milliseconds: bigint;
  readonly queues: readonly (Omit<Load, 'dropped'> & { instance: string; dropped: bigint })[];
  readonly calls: readonly { output: string; count: bigint }[];
  readonly peers: readonly { peer: string; state: string }[];
}

const SEVERITY_NAMES = Object.keys(SEVERITIES) as Severity[];
const LEVELS = LOG_FILTERS.filter((filter): filter is LogRecord['level'] => filter !== 'off');
const LINK_STATES: readonly LinkRecord['state'][] = ['up', 'down', 'restarted'];

function oneOf<T extends string>(choices: readonly T[], given: string): T {
  if (choices.includes(given as T)) return given as T;
  throw new Error('a message has a word that the format lacks');
}

function plain(name: string): string {
  if (PLAIN_NAME.test(name)) return name;
  throw new Error('a name has a control character');
}

function timeOf(microseconds: number, { timeBase = WORKSTATION_TIME, timeContext = 0 }: Record<string, unknown>): Time {
  const seconds = Math.floor(microseconds / 1e6);
  if (!Number.isInteger(timeBase) || !Number.isInteger(timeContext)) throw new Error('a time tag is malformed');
  return { base: timeBase as number, context: timeContext as number, seconds, microseconds: microseconds % 1e6 };
}

function eventOf(topic: Topic, members: Members, node: string, time: Time, name: string): EventRecord {
  const { text, stack } = members;
  const args = topic.name === undefined ? readUntyped(members.args as string) : members.args;
  if (!isRecord(args)) throw new Error('an event has no arguments');
  const severity = oneOf(SEVERITY_NAMES, members.severity);
  return {
    kind: 'event',
    node,
    time,
    name,
    severity,
    args,
    text,
    ...(stack !== '' && { stack }),
    ...(topic.via !== undefined && { via: topic.via }),
  };
}

function loadsOf({ milliseconds, queues, calls, peers }: Members, node: string, time: Time): LoadsRecord {
  return {
    kind: 'loads',
    node,
    time,
    elapsedMs: Number(milliseconds),
    loads: queues.map(({ instance, queued, peak, dropped }) => [instance, { queued, peak, dropped: Number(dropped) }]),
    calls: calls.map(({ output, count }) => [output, Number(count)]),
    peers: peers.map(({ peer, state }) => [plain(peer), oneOf(LINK_STATES, state)]),
  };
}

function recordOf(topic: Topic, members: Members, time: Time): RecordedRecord {
  const { kind } = topic;
  const node = plain(members.node);
  const name = topic.name ?? (members.name === undefined ? '' : plain(members.name));
  switch (kind) {
    case 'event':
      return eventOf(topic, members, node, time, name);
    case 'supervision':
      return { kind, node, event: eventOf(topic, members, node, time, name) };
    case 'telemetry':
    case 'parameter': {
      const value = topic.name === undefined ? readUntyped(members.value as string) : members.value;
      return { kind, node, time, name, value };
    }
    case 'log':
      return { kind, node, time, level: oneOf(LEVELS, members.level), name, text: members.text };
    case 'command':
      return { kind, node, time, name, id: members.id, args: members.args as Record<string, unknown> };
    case 'response':
      return { kind, node, time, name, id: members.id, status: members.status };
    case 'node': {
      const { state, reason } = members;
      return { kind, node, time, state: oneOf(['started', 'stopped'], state), ...(reason !== '' && { reason }) };
    }
    case 'link':
      return { kind, node, time, peer: plain(members.peer), state: oneOf(LINK_STATES, members.state) };
    case 'loads':
      return loadsOf(members, node, time);
    default: {
      const count = Number(members.count);
      const text = `${count} record(s) of ${node} were dropped in ${Number(members.milliseconds)} ms, since they could not be written`;
      return { kind: 'gap', node, cause: 'dropped', count, text };
    }
  }
}

function nameOf(record: RecordedRecord): string | undefined {
  if (record.kind === 'supervision') return record.event.name;
  return 'name' in record ? record.name : undefined;
}

const topicTables = new WeakMap<RunDescription, ReadonlyMap<string, Topic>>();

/** Turns the messages of one run back into records. */
export class Decoder {
  readonly #topics: ReadonlyMap<string, Topic>;
  readonly #choice: Choice;
  readonly #readers = new Map<Topic, ReadJson>();

  constructor(description: RunDescription, choice: Choice) {
    if (!topicTables.has(description)) topicTables.set(description, topicsOf(description));
    this.#topics = topicTables.get(description)!;
    this.#choice = choice;
  }

  /** A topic that this version does not know is left out, so that later versions can add some. */
  readonly isWanted = (name: string): boolean => {
    const topic = this.#topics.get(name);
    if (!topic) return false;
    if (topic.kind === 'gap') return true;
    if (this.#choice.kinds?.includes(topic.kind) === false) return false;
    return topic.kind === 'journal' || this.#isChosen(topic.name);
  };

  /** Gives nothing for a record that turns out not to be wanted. Throws if the message is malformed. */
  decode({ topic: name, time, data }: StoredMessage): RecordedRecord | undefined {
    const topic = this.#topics.get(name)!;
    if (!topic.fields) return { kind: 'journal', node: topic.name!, bytes: new Uint8Array(data) };
    if (!this.#readers.has(topic)) this.#readers.set(topic, membersReader(topic.fields));
    const json: unknown = JSON.parse(data.toString());
    if (!isRecord(json)) throw new Error('a message is not an object');
    const exact: unknown[] = Array.isArray(json.exact) ? json.exact : [];
    const record = recordOf(topic, this.#readers.get(topic)!(json, exact.values()) as Members, timeOf(time, json));
    return topic.name !== undefined || this.#isChosen(nameOf(record)) ? record : undefined;
  }

  #isChosen(name: string | undefined): boolean {
    return name === undefined || this.#choice.names?.(name) !== false;
  }
}
