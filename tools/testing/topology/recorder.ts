import type { EventRecord, LogRecord } from '../../../framework/index.js';
import { Faults } from '../../../framework/topology/fault.js';
import type { Topology } from '../../../framework/topology/model.js';
import { Feed } from '../../launch/feed.js';
import { append, listFor, type Call, type Recorded } from '../history.js';
import { Verdict } from '../verdict.js';

/** Everything that a topology's nodes have reported, by name. */
export class Recorder implements Recorded {
  readonly log: EventRecord[] = [];
  /** What the instances' loggers wrote. */
  readonly logLines: LogRecord[] = [];
  protected readonly verdict = new Verdict();
  /** @internal */
  protected readonly feed: Feed;
  protected readonly watched = new Map<string, Call[]>();
  readonly #events = new Map<string, EventRecord[]>();
  readonly #values = new Map<string, unknown[]>();
  /** By kind and name, the node that has it. */
  readonly #nodes: Record<'command' | 'event' | 'channel' | 'output', Map<string, string>>;

  constructor({ nodes, connections }: Topology) {
    const { instances } = nodes[0]!.directory;
    const all = (group: 'commands' | 'events' | 'channels'): Map<string, string> =>
      new Map(
        instances.flatMap((instance) =>
          instance[group].map(({ name }) => [`${instance.name}.${name}`, instance.node] as const),
        ),
      );
    const sources = [...connections, ...nodes.flatMap((node) => node.connections)].map(({ from }) => from);
    const output = new Map(sources.map(({ instance, port }) => [`${instance.name}.${port.name}`, instance.node]));
    this.#nodes = { command: all('commands'), event: all('events'), channel: all('channels'), output };

    this.feed = new Feed(nodes[0]!.directory);
    this.feed.on('call', ({ name, args, portNum }) => append(listFor(this.watched, name), { args, portNum }));
    this.feed.on('telemetry', ({ name, value }) => append(listFor(this.#values, name), value));
    this.feed.on('log', (line) => append(this.logLines, line));
    this.feed.on('event', (event) => {
      append(this.log, event);
      append(listFor(this.#events, event.name), event);
      this.verdict.note(event);
    });
  }

  eventsOf(name: string): EventRecord[] {
    this.nodeOf('event', name);
    return listFor(this.#events, name);
  }

  valuesOf(channel: string): unknown[] {
    this.nodeOf('channel', channel);
    return listFor(this.#values, channel);
  }

  callsOf(output: string): Call[] {
    this.nodeOf('output', output);
    const calls = this.watched.get(output);
    if (calls) return calls;
    throw new Error(`${output} is not being watched. Call watch() first.`);
  }

  protected nodeOf(kind: 'command' | 'event' | 'channel' | 'output', name: string): string {
    const node = this.#nodes[kind].get(name);
    if (node !== undefined) return node;
    throw new Error(
      `There is no ${kind === 'output' ? 'connected output' : kind} "${name}".${new Faults().hint(name, this.#nodes[kind])}`,
    );
  }
}
