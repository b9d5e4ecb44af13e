import type { CommandStatus, Directory, EventRecord, LogRecord, TelemetryRecord } from '../../framework/index.js';
import { instanceOf } from '../describe/names.js';
import type { Sample } from './sample.js';

/** A call that was seen on a watched output. A buffer in its arguments is shown as a copy of its bytes. */
export interface CallRecord {
  readonly kind: 'call';
  readonly node: string;
  /** The output, as `instance.port`. */
  readonly name: string;
  readonly portNum: number;
  readonly args: unknown;
}

/** What the supervisor says of a node's process, such as that it has exited. */
export interface SupervisionRecord {
  readonly kind: 'supervision';
  readonly node: string;
  readonly event: EventRecord;
}

/** What the recorder in a node's process sends to the one in the supervisor's. */
interface Parcel {
  readonly kind: 'parcel';
  readonly node: string;
  readonly contents: unknown;
}

export type FeedRecord = EventRecord | TelemetryRecord | LogRecord | CallRecord | Sample | SupervisionRecord | Parcel;
export type FeedKind = FeedRecord['kind'];
type Listener<Kind extends FeedKind> = (record: Extract<FeedRecord, { kind: Kind }>) => void;

export type CommandArgs = Readonly<Record<string, unknown>>;

/** What a feed needs of a node, wherever that runs. */
interface FeedSource {
  command(name: string, args: CommandArgs): Promise<CommandStatus>;
  watch(output: string): Promise<unknown>;
}

/**
 * The one way to observe and command nodes, whether they run in this process, in children or in a simulation. It
 * outlives their restarts. Listen before a node starts, since a node produces only the kinds that were wanted by then.
 */
export class Feed {
  readonly #nodeOfInstance: ReadonlyMap<string, string>;
  readonly #listeners = new Map<FeedKind, ((record: never) => void)[]>();
  readonly #sources = new Map<string, FeedSource>();
  readonly #watched = new Set<string>();

  constructor({ instances }: Directory) {
    this.#nodeOfInstance = new Map(instances.map(({ name, node }) => [name, node]));
  }

  on<Kind extends FeedKind>(kind: Kind, listener: Listener<Kind>): void {
    const earlier = this.#listeners.get(kind) ?? [];
    this.#listeners.set(kind, [...earlier, listener]);
  }

  /** Runs a command, written `instance.COMMAND`, on whichever node has that instance. One that runs elsewhere gets it over the links. */
  async command(name: string, args: CommandArgs): Promise<CommandStatus> {
    const node = this.#nodeOf(name);
    const source = this.#sources.get(node) ?? this.#sources.values().next().value;
    if (!source) throw new Error(`The node ${node} is not running`);
    return source.command(name, args);
  }

  /** Adds the calls on an output, written `instance.output`, to the feed, also in its node's later lives. */
  async watch(output: string): Promise<void> {
    const node = this.#nodeOf(output);
    if (this.#watched.has(output)) return;
    this.#watched.add(output);
    await this.#sources.get(node)?.watch(output);
  }

  /** The kinds of record that have a listener. */
  get wanted(): FeedKind[] {
    return [...this.#listeners.keys()];
  }

  watchedOn(node: string): string[] {
    return [...this.#watched].filter((output) => this.#nodeOf(output) === node);
  }

  /** Each life of a node takes the place of the one before. */
  attach(node: string, source: FeedSource): void {
    this.#sources.set(node, source);
  }

  publish(record: FeedRecord): void {
    for (const listener of this.#listeners.get(record.kind) ?? []) listener(record as never);
  }

  #nodeOf(member: string): string {
    const instance = instanceOf(member);
    const node = this.#nodeOfInstance.get(instance);
    if (node === undefined) throw new Error(`There is no instance "${instance}", which "${member}" would belong to`);
    return node;
  }
}
