import { basename } from 'node:path';
import { confine } from '../../components/os/disk/confinement.js';
import { explained } from '../../components/os/disk/disk-errors.js';
import { withFile } from '../../components/os/disk/open-files.js';
import { realDisk } from '../../components/os/disk/real-disk.js';
import { DEFAULTS } from '../../config/defaults.js';
import { RUNTIME_INSTANCE } from '../../framework/component/runtime-component.js';
import { fitText } from '../../framework/codec/blobs.js';
import type { CommandEntry, Dictionary, EventEntry } from '../../framework/dictionary/dictionary.js';
import type { CommandStatus, EventRecord, Outcome, TelemetryRecord } from '../../framework/index.js';
import { NodeRuntime } from '../../framework/runtime/node-runtime.js';
import { loadTopology } from '../../framework/topology/load.js';
import type { NodePlan } from '../../framework/topology/model.js';
import { memberOf } from '../describe/names.js';
import { millisecondsOf } from '../launch/duration.js';
import { Feed } from '../launch/feed.js';
import { createHost } from '../launch/loader/host.js';
import { awaitsCause, framingOf, type Framing } from './conventions.js';
import { decoderFor, type GroundCounts } from './decoder.js';
import { downlinkFor, type DownlinkContext } from './downlink/downlink.js';
import { FileFetcher, sendFileArguments, sendFileCommand } from './downlink/file-fetcher.js';
import { driverFor, type Driver } from './driver.js';
import { GroundError } from './ground-error.js';
import { timeoutOf, type GroundOptions } from './options.js';
import { allowanceFor, prepareSequence, type PreparedSequence } from './sequences.js';
import { groundTopology } from './topology.js';
import type { Deadline, DownlinkOptions, RunSequenceOptions, SequenceSource, UplinkOptions } from './types.js';
import { commandPacket, type Order } from './uplink/commands.js';
import type { UplinkContext } from './uplink/definition.js';
import { checkUpload, type Upload } from './uplink/file-sender.js';
import { uplinkFor, type UplinkParts } from './uplink/uplink.js';

/** The `node` of every record, as in a deployment that has one. */
export const NODE = DEFAULTS.node;

/** The name that a file had on the ground is cut to this length. That does no harm, since F´ only shows it. */
const SOURCE_NAME_BYTES = 40;

/** A tprime vehicle has events of the runtime too, so the ground's own go by another name. */
const ownName = (name: string): string => name.replace(`${RUNTIME_INSTANCE}.`, 'ground.');

async function withSource(path: string, use: (content: Upload['content']) => Promise<void>): Promise<void> {
  return withFile(realDisk.open(await realDisk.realPath(path), 'read'), use);
}

interface StationObserver {
  /** Is called as a command leaves, and gives what to call with its status. */
  command(name: string, args: unknown): (status: string) => void;
  link(state: 'up' | 'down'): void;
}

/** The running ground. It keeps no history: what it decodes, and its own events, go to `feed`. */
export class Station {
  readonly feed: Feed;
  readonly counts: GroundCounts = { packets: 0, events: 0, values: 0, unknown: 0, bad: 0 };
  readonly framing: Framing;
  /** The port that it listens on, once it does. */
  port: number | undefined;
  observer: StationObserver | undefined;
  readonly #driver: Driver;
  readonly #timeoutMs: number;
  /** The latest sequence that was given to each sequencer, by that sequencer's `CS_RUN`. */
  readonly #latestSequences = new Map<CommandEntry, Promise<unknown>>();
  #plan!: NodePlan;
  #runtime!: NodeRuntime;
  #uplink!: UplinkParts;
  #fetcher!: FileFetcher;
  /** Why the driver could not open its port. */
  #cannotListen: string | undefined;

  private constructor(
    readonly dictionary: Dictionary,
    driver: Driver,
    options: GroundOptions,
  ) {
    this.feed = new Feed({ name: dictionary.name, instances: [] });
    this.framing = options.framing ?? framingOf(dictionary);
    this.#driver = driver;
    this.#timeoutMs = timeoutOf(options);
  }

  /** Checks the options, and starts nothing. `spell` gives an option's name for messages. */
  static async prepare(
    dictionary: Dictionary,
    options: GroundOptions,
    spell = (option: string) => option,
  ): Promise<Station> {
    const station = new Station(dictionary, driverFor(options, spell), options);
    await station.#load(options);
    return station;
  }

  /** The events of the ground's own components, whose names start with `ground.`. */
  get ownEvents(): Omit<EventEntry, 'id'>[] {
    return this.#plan.instances.flatMap(({ name: instance, component }) =>
      Object.entries(component.definition.dictionary.events).map(([member, { severity, format, args }]) => {
        return { name: ownName(`${instance}.${member}`), severity, format, args };
      }),
    );
  }

  /** How the link is made, in a few words. */
  get linkText(): string {
    return `${this.#driver.describe(this.port)}, ${this.framing} framing`;
  }

  get isLinkUp(): boolean {
    return (this.#uplink as UplinkParts | undefined)?.link.isUp ?? false;
  }

  get stopped(): Promise<Outcome> {
    return this.#runtime.stopped;
  }

  /** Resolves without waiting for the vehicle. Rejects if its port is taken, since the vehicle would reach another. */
  async start(): Promise<void> {
    await this.#runtime.start();
    if (this.port !== undefined || this.#cannotListen === undefined) return;
    await this.stop();
    throw new GroundError('failed', this.#cannotListen);
  }

  stop(): Promise<Outcome> {
    return this.#runtime.stop();
  }

  /** Throws a ValueError for arguments that could not be sent. */
  check(command: CommandEntry, args: unknown): void {
    const { maxPacketBytes } = this.#configOf('ground.uplink') as UplinkContext['config'];
    commandPacket(this.dictionary, command, args, maxPacketBytes);
  }

  /** Rejects for a file that could not be sent. */
  async checkUplink(source: string, { to = basename(source) }: UplinkOptions): Promise<void> {
    await withSource(source, ({ size }) => Promise.resolve(checkUpload(size, to)));
  }

  /** Rejects for a file that could not be asked for, or would have no place in the folder. */
  async checkDownlink(source: string, { to: destination = basename(source) }: DownlinkOptions): Promise<void> {
    const command = sendFileCommand(this.dictionary, undefined);
    this.check(command, sendFileArguments({ command, source, destination }));
    const { folder } = this.#configOf('ground.downlink') as DownlinkContext['config'];
    await explained('store', `${destination} in ${folder}`, () => confine(realDisk, folder, destination, 'entry'));
  }

  async command(
    name: string,
    args: unknown,
    deadline: Deadline & Pick<Order, 'leavesWithinMs'> = {},
  ): Promise<CommandStatus> {
    const { leavesWithinMs } = deadline;
    const command = this.dictionary.commands.get(name);
    return (await this.#run({ command, args, withinMs: this.#limitOf(deadline), leavesWithinMs }))!;
  }

  async send(name: string, args: unknown, deadline: Deadline = {}): Promise<void> {
    const command = this.dictionary.commands.get(name);
    await this.#run({ command, args, withinMs: this.#limitOf(deadline), awaitsAnswer: false });
  }

  async uplink(source: string | Uint8Array, options: UplinkOptions = {}): Promise<void> {
    const destination = options.to ?? (typeof source === 'string' ? basename(source) : undefined);
    if (destination === undefined) throw new TypeError('Bytes need a name on the vehicle, in the option "to".');
    const send = (content: Upload['content']): Promise<void> =>
      this.#uplink.files.send({
        content,
        source: fitText(basename(typeof source === 'string' ? source : destination), SOURCE_NAME_BYTES),
        destination,
        withinMs: this.#limitOf(options),
        onProgress: options.onProgress,
      });
    if (typeof source === 'string') return withSource(source, send);
    return send({ size: source.length, read: (at, length) => Promise.resolve(source.subarray(at, at + length)) });
  }

  async downlink(source: string, options: DownlinkOptions = {}): Promise<string> {
    const { to: destination = basename(source), instance, onProgress } = options;
    const command = sendFileCommand(this.dictionary, instance);
    const download = { command, source, destination, withinMs: this.#limitOf(options), onProgress };
    this.check(command, sendFileArguments(download));
    return this.#fetcher.fetch(download);
  }

  async runSequence(source: SequenceSource, options: RunSequenceOptions = {}): Promise<CommandStatus> {
    const sequence = await prepareSequence(this.dictionary, source, options);
    const { command, args } = sequence;
    this.check(command, args);
    // One at a time, since a second could replace the first one's file before that has been loaded.
    const earlier = this.#latestSequences.get(command) ?? Promise.resolve();
    const running = earlier.then(() => this.#uplinkAndRun(sequence, options));
    this.#latestSequences.set(
      command,
      running.catch(() => undefined),
    );
    return running;
  }

  async #uplinkAndRun(
    { bytes, destination, command, args }: PreparedSequence,
    options: RunSequenceOptions,
  ): Promise<CommandStatus> {
    await this.uplink(bytes, { to: destination });
    const { within = allowanceFor(this.dictionary, bytes, this.#timeoutMs) } = options;
    return this.command(command.name, args, { within, leavesWithinMs: this.#timeoutMs });
  }

  #configOf(instance: string): unknown {
    return this.#plan.instances.find(({ name }) => name === instance)!.config;
  }

  #limitOf({ within = this.#timeoutMs }: Deadline): number {
    return millisecondsOf(within);
  }

  async #run(order: Order): Promise<CommandStatus | undefined> {
    let answered: ((status: string) => void) | undefined;
    const onSent = (): void => {
      answered = this.observer?.command(order.command.name, order.args);
      order.onSent?.();
    };
    const status = await this.#uplink.commands.run({ ...order, onSent });
    if (status !== undefined) answered?.(status);
    return status;
  }

  async #load({ downlinkFolder, set }: GroundOptions): Promise<void> {
    const { dictionary, framing } = this;
    const components = {
      decoder: decoderFor(dictionary, this.counts, (record) => this.#takeVehicleRecord(record)),
      uplink: uplinkFor(dictionary, (parts) => {
        this.#uplink = parts;
        parts.link.on((news) => {
          if (news !== 'loss') this.observer?.link(news);
        });
      }),
      downlink: downlinkFor(dictionary, (context) => {
        this.#fetcher = new FileFetcher(context, (order) => this.#run(order));
        return (news) => this.#fetcher.take(news);
      }),
    };
    const definition = groundTopology({ dictionary, driver: this.#driver, framing, downlinkFolder, components });
    this.#plan = (await loadTopology(definition, createHost(), { set })).nodes[0]!;
    this.#runtime = new NodeRuntime(this.#plan, { disk: realDisk });
    this.#runtime.on('event', (event) => this.#takeOwnEvent(event));
  }

  #takeVehicleRecord(record: EventRecord | TelemetryRecord): void {
    this.feed.publish(record);
    if (record.kind === 'telemetry') return this.#uplink.files.noteValue(record);
    this.#uplink.commands.note(record);
    if (awaitsCause(this.dictionary, record)) return;
    this.#uplink.files.note(record);
    this.#fetcher.note(record);
  }

  #takeOwnEvent(event: EventRecord): void {
    const member = memberOf(event.name);
    if (this.#driver.medium !== 'serial') {
      if (member === 'Listening' || member === 'PortOpened') this.port = event.args.port as number;
      if (member === 'ListenFailed' || member === 'OpenError') this.#cannotListen = event.text;
    }
    this.feed.publish({ ...event, name: ownName(event.name) });
  }
}
