import { loadDictionary } from '../../framework/dictionary/load.js';
import { fieldsOf } from '../../framework/dictionary/shapes.js';
import type { CommandStatus, EventRecord, TelemetryRecord, Type } from '../../framework/index.js';
import { Faults } from '../../framework/topology/fault.js';
import { show } from '../../framework/types/errors.js';
import { realTime } from '../testing/test-time.js';
import { Watcher } from '../testing/topology/watcher.js';
import type { GroundCounts } from './decoder.js';
import { checkOptions, timeoutOf, type GroundOptions } from './options.js';
import { Station } from './station.js';
import type {
  AnyVehicle,
  Deadline,
  DownlinkOptions,
  Ground,
  RunSequenceOptions,
  SequenceSource,
  UplinkOptions,
  VehicleTypes,
} from './types.js';

const USUAL_HISTORY = 100_000;

/** A station with the testing kit's histories and waits. */
class WatchedGround extends Watcher implements Ground {
  readonly #station: Station;
  /** The arguments of each of the ground's own events. */
  readonly #ownEvents: ReadonlyMap<string, Type>;
  readonly #listeners = { event: new Set<(record: never) => void>(), telemetry: new Set<(record: never) => void>() };

  constructor(station: Station, options: GroundOptions) {
    const { feed } = station;
    const limit = options.history ?? USUAL_HISTORY;
    super({ feed, time: realTime(), origin: 'over the ground link', limit, within: timeoutOf(options) });
    this.#station = station;
    this.#ownEvents = new Map(station.ownEvents.map(({ name, args }) => [name, args]));
    feed.on('telemetry', (record) => this.#tell(record));
    feed.on('event', (record) => {
      if (record.name === 'ground.HandlerFailed') this.verdict.add(`${record.name}: ${record.text}`);
      this.#tell(record);
    });
  }

  get port(): number | undefined {
    return this.#station.port;
  }

  get isLinkUp(): boolean {
    return this.#station.isLinkUp;
  }

  get counts(): GroundCounts {
    return { ...this.#station.counts };
  }

  command(name: string, args: unknown = {}, { within }: Deadline = {}): Promise<CommandStatus> {
    return this.#station.command(name, args, { within });
  }

  send(name: string, args: unknown = {}, deadline?: Deadline): Promise<void> {
    return this.#station.send(name, args, deadline);
  }

  uplink(source: string | Uint8Array, options?: UplinkOptions): Promise<void> {
    return this.#station.uplink(source, options);
  }

  downlink(source: string, options?: DownlinkOptions): Promise<string> {
    return this.#station.downlink(source, options);
  }

  runSequence(source: SequenceSource, options?: RunSequenceOptions): Promise<CommandStatus> {
    return this.#station.runSequence(source, options);
  }

  on(kind: 'event' | 'telemetry', listener: (record: never) => void): () => void {
    if (!Object.hasOwn(this.#listeners, kind))
      throw new TypeError(`Expected 'event' or 'telemetry', not ${show(kind)}.`);
    this.#listeners[kind].add(listener);
    return () => this.#listeners[kind].delete(listener);
  }

  /** Refuses at once an argument that the event does not have, since that wait could only time out. */
  override async waitForEvent(
    name: string,
    options: Deadline & { readonly args?: Readonly<Record<string, unknown>> } = {},
  ): Promise<EventRecord> {
    const fullName = this.fullName('event', name);
    const type = this.#ownEvents.get(fullName) ?? this.#station.dictionary.events.get(fullName).args;
    const known = Object.keys(fieldsOf(type));
    const unknown = Object.keys(options.args ?? {}).find((key) => !known.includes(key));
    if (unknown === undefined) return super.waitForEvent(name, options);
    throw new Error(`${fullName} has no argument ${show(unknown)}. It has ${known.join(', ') || 'none'}.`);
  }

  /** The matcher `toHaveSent` calls this. */
  callsOf(): never {
    throw new Error("The calls on a vehicle's ports cannot be seen from the ground.");
  }

  protected fullName(kind: 'event' | 'channel', name: string): string {
    const { events, channels } = this.#station.dictionary;
    if (kind === 'channel') return channels.get(name).name;
    if (this.#ownEvents.has(name)) return name;
    if (events.find(name) || !name.startsWith('ground.')) return events.get(name).name;
    throw new Error(`The ground has no event "${name}".${new Faults().hint(name, this.#ownEvents)}`);
  }

  protected stopAll(): Promise<unknown> {
    return this.#station.stop();
  }

  protected override failure(message: string): Error {
    const { isLinkUp, counts, linkText } = this.#station;
    if (!isLinkUp) return super.failure(`${message}. The link is down: ${linkText}`);
    return super.failure(counts.packets > 0 ? message : `${message}. No packet has come: ${linkText}`);
  }

  #tell(record: EventRecord | TelemetryRecord): void {
    for (const listener of this.#listeners[record.kind]) {
      try {
        listener(record as never);
      } catch (error) {
        // The error is thrown later, so that it does not cost the other listeners or the records that follow.
        queueMicrotask(() => {
          throw error;
        });
      }
    }
  }
}

/**
 * Starts the ground for the vehicle that a JSON dictionary describes, or several together. It does not wait for the
 * vehicle, so that one can be started next with the ground's `port`. Commands and waits do.
 */
export async function connectGround<V extends VehicleTypes = AnyVehicle>(
  dictionary: string | readonly string[],
  options: GroundOptions = {},
): Promise<Ground<V>> {
  checkOptions(options);
  const station = await Station.prepare(loadDictionary(dictionary, options), options);
  const ground = new WatchedGround(station, options);
  await station.start();
  if (process.env.VITEST) {
    const { atEndOfTest } = await import('../testing/runner.js');
    await atEndOfTest(() => ground[Symbol.asyncDispose]());
  }
  return ground as unknown as Ground<V>;
}
