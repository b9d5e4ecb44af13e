import type { PeerChange } from '../../component/peers.js';
import type { CommandStatus } from '../../component/standard-ports.js';
import type { Instance, NodePlan } from '../../topology/model.js';
import type { NodeRuntime } from '../node-runtime.js';
import type { CommandObserver, NodeServices, Taps } from '../node-services.js';
import { BatchWriter } from './batch-writer.js';
import { layoutOf } from './description.js';
import { Kind, NO_PAYLOAD } from './entries.js';
import { Scribe } from './scribe.js';
import { tapComponent } from './tap-component.js';

/** Takes what a journal gives. None of these may throw, or change the values that it is shown. */
interface JournalSink {
  /** The bytes are the sink's to keep. It can be called from inside a handler. */
  batch(bytes: Uint8Array, entryCount: number): void;
  /** This and the rest are for every instance, whatever the patterns. `id` pairs a command with its response. */
  command?(name: string, args: unknown, id: number): void;
  response?(name: string, id: number, status: CommandStatus): void;
  /** Each default, and then each change. */
  parameter?(name: string, value: unknown): void;
  peer?(node: string, state: PeerChange['state']): void;
}

const ignore = (): void => undefined;

/** One life of a node: what the chosen instances receive and do, in batches of bytes. */
export class Journal implements Taps {
  readonly #sink: JournalSink;
  readonly #batches: BatchWriter;
  readonly #scribes = new Map<string, Scribe>();
  #commands = 0;

  constructor(plan: NodePlan, patterns: readonly string[], node: NodeServices, sink: JournalSink) {
    this.#sink = sink;
    this.#batches = new BatchWriter(node.peers.life, node.time, (bytes, count) => sink.batch(bytes, count));
    let firstSite = 0;
    for (const { name, sites } of layoutOf(plan, patterns).instances) {
      this.#scribes.set(name, new Scribe(sites, firstSite, plan.wire, this.#batches));
      firstSite += sites.length;
    }
    node.peers.onNews(({ news, change }) => {
      if (change) sink.peer?.(news.node, change);
    });
  }

  /** Hands on the entries so far. */
  flush(): void {
    this.#batches.flush();
  }

  /** For a node that has stopped in order. */
  close(): void {
    if (this.#scribes.size > 0) this.#batches.add(Kind.end, 0, 0, 0, NO_PAYLOAD);
    this.flush();
  }

  instance(instance: Instance): Instance {
    const scribe = this.#scribes.get(instance.name);
    return scribe ? { ...instance, component: tapComponent(instance.component, scribe) } : instance;
  }

  commandsOf(instance: string): CommandObserver {
    return (command, args) => {
      const name = `${instance}.${command}`;
      const id = ++this.#commands;
      this.#sink.command?.(name, args, id);
      return (status) => this.#sink.response?.(name, id, status);
    };
  }

  parameter(instance: string, name: string, value: unknown, isDefault: boolean): void {
    if (value !== undefined) this.#sink.parameter?.(`${instance}.${name}`, value);
    // A default is part of the code, so a replay takes today's.
    if (!isDefault) this.#scribes.get(instance)?.handler(`params.${name}`, ignore)(value, 0);
  }
}

/** Switches a journal on, for a node that has not been started. choice.ts says what `patterns` mean. */
export function attachJournal(
  runtime: NodeRuntime,
  plan: NodePlan,
  patterns: readonly string[],
  sink: JournalSink,
): Journal {
  return runtime.installTaps((node) => new Journal(plan, patterns, node, sink));
}
