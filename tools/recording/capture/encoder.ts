import type { EventRecord, LogRecord, TelemetryRecord, Time } from '../../../framework/index.js';
import { censorBatch } from '../../../framework/runtime/journal/censor-batch.js';
import { memberOf } from '../../describe/names.js';
import type { RunDescription } from '../description.js';
import { membersWriter, writeUntyped, type WriteJson } from '../format/json-values.js';
import { WORKSTATION_TIME } from '../format/layout.js';
import { TOPICS, topicName, topicsOf, type NamedKind, type Topic } from '../format/topics.js';
import type { LinkRecord, LoadsRecord, NodeRecord } from '../records.js';
import type { Secrets } from '../secrets.js';
import { microsecondsOf, type Timeline } from '../timeline.js';
import { gapInPlaceOf, type MessageSink } from '../writer/backlog.js';

/** What a message is written from. Its topic says which of these it takes. */
type Members = { readonly node: string } & Readonly<Record<string, unknown>>;

/** Turns what nodes do into messages, at once, since the values may change later. */
export class Encoder {
  readonly #topics: ReadonlyMap<string, Topic>;
  readonly #named = new Map<string, Map<string, string>>();
  readonly #writers = new Map<string, WriteJson>();
  readonly #secrets: Secrets;
  readonly #timeline: Timeline;
  readonly #sink: MessageSink;

  constructor(description: RunDescription, secrets: Secrets, timeline: Timeline, sink: MessageSink) {
    this.#topics = topicsOf(description);
    this.#secrets = secrets;
    this.#timeline = timeline;
    this.#sink = sink;
    for (const [topic, { kind, name }] of this.#topics) {
      if (name === undefined) continue;
      this.#named.set(kind, (this.#named.get(kind) ?? new Map<string, string>()).set(name, topic));
    }
  }

  event(record: EventRecord): void {
    const topic = this.#topicOf('event', record.name);
    if (topic === undefined) this.#untypedEvent(TOPICS.otherEvents, record);
    else this.#add(topic, { ...record, stack: record.stack ?? '' }, record.time);
  }

  supervision(event: EventRecord): void {
    this.#untypedEvent(TOPICS.supervision, event);
  }

  telemetry(record: TelemetryRecord): void {
    const topic = this.#topicOf('telemetry', record.name);
    if (topic !== undefined) return this.#add(topic, { node: record.node, value: record.value }, record.time);
    this.#add(TOPICS.otherTelemetry, { ...record, value: writeUntyped(record.value, this.#secrets) }, record.time);
  }

  log(record: LogRecord): void {
    this.#add(TOPICS.logs, { ...record }, record.time);
  }

  command(node: string, name: string, id: number, args: unknown): void {
    // The one argument of a command that sets a parameter goes by that parameter's name.
    const parameter = /(\w+)_PRM_SET$/.exec(name)?.[1];
    if (parameter === undefined) this.#secrets.learnFrom(args, '');
    else this.#secrets.learnFrom((args as { val?: unknown }).val, parameter);
    this.#add(topicName('command', name), { node, id, args });
  }

  response(node: string, name: string, id: number, status: string): void {
    this.#add(TOPICS.responses, { node, name, id, status });
  }

  parameter(node: string, name: string, value: unknown): void {
    if (value === undefined) return;
    this.#secrets.learnFrom(value, memberOf(name));
    this.#add(topicName('parameter', name), { node, value });
  }

  life(node: string, state: NodeRecord['state'], reason = ''): void {
    this.#add(TOPICS.nodes, { node, state, reason });
  }

  link(node: string, peer: string, state: LinkRecord['state']): void {
    this.#add(TOPICS.links, { node, peer, state });
  }

  loads(node: string, { elapsedMs, loads, calls, peers }: Omit<LoadsRecord, 'kind' | 'node' | 'time'>): void {
    this.#add(TOPICS.loads, {
      node,
      milliseconds: Math.round(elapsedMs),
      queues: loads.map(([instance, load]) => ({ instance, ...load })),
      calls: calls.map(([output, count]) => ({ output, count })),
      peers: peers.map(([peer, state]) => ({ peer, state })),
    });
  }

  journal(node: string, bytes: Uint8Array, count: number): void {
    this.#sink.add({
      topic: topicName('journal', node),
      node,
      at: this.#timeline.now(),
      time: microsecondsOf(this.#timeline.source.time()),
      data: censorBatch(bytes, (part) => this.#secrets.hideInBytes(part)),
      count,
    });
  }

  #topicOf(kind: NamedKind, name: string): string | undefined {
    return this.#named.get(kind)?.get(name);
  }

  #untypedEvent(topic: string, record: EventRecord): void {
    this.#add(
      topic,
      { ...record, stack: record.stack ?? '', args: writeUntyped(record.args, this.#secrets) },
      record.time,
    );
  }

  #add(topic: string, members: Members, time = this.#timeline.source.time()): void {
    const { node } = members;
    const at = this.#timeline.now();
    const exact: string[] = [];
    let data: string;
    try {
      data = `{${this.#writerOf(topic)(members, exact)}${timeMembers(time)}${exactMember(exact)}}`;
    } catch {
      // A value that does not fit its type must not fail the handler that gave it.
      return this.#sink.add(gapInPlaceOf({ node, at, time: at, count: 1 }));
    }
    this.#sink.add({ topic, node, at, time: microsecondsOf(time), data, count: 1 });
  }

  #writerOf(topic: string): WriteJson {
    let write = this.#writers.get(topic);
    if (write) return write;
    write = membersWriter(this.#topics.get(topic)!.fields!, this.#secrets);
    this.#writers.set(topic, write);
    return write;
  }
}

function timeMembers({ base, context }: Time): string {
  return base === WORKSTATION_TIME && context === 0 ? '' : `,"timeBase":${base},"timeContext":${context}`;
}

function exactMember(exact: readonly string[]): string {
  return exact.length === 0 ? '' : `,"exact":${JSON.stringify(exact)}`;
}
