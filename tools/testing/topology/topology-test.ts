import { isDeepStrictEqual } from 'node:util';
import type { SimulatedHardware } from '../../../components/os/simulated-hardware.js';
import { linkConditions, type LinkConditions, type Medium } from '../../../components/os/simulated-network/medium.js';
import type { CommandStatus, EventRecord } from '../../../framework/index.js';
import { endpointName, type NodePlan } from '../../../framework/topology/model.js';
import { show } from '../../../framework/types/errors.js';
import { millisecondsOf, type Duration } from '../../launch/duration.js';
import { chooseNode } from '../../launch/loader/choose-node.js';
import type { NodeHandle } from '../../launch/node-handle.js';
import { stopInOrder } from '../../launch/stop-in-order.js';
import { listFor, type Call } from '../history.js';
import type { SimulatedFiles } from '../simulated-files.js';
import { Recorder } from './recorder.js';
import type { Stage } from './stage.js';

export interface Deadline {
  /** Default: `30s`. */
  readonly within?: Duration;
}

const LIFECYCLE_MS = 600_000;

/** A whole topology under test. In a simulation, time passes only while one of its methods is awaited. */
export class TopologyTest extends Recorder implements AsyncDisposable {
  /** Every connection, from sender to receiver, as `instance.output -> instance.input`. */
  readonly connections: readonly string[];
  readonly #stage: Stage;
  readonly #running = new Map<string, NodeHandle>();
  readonly #returned = new WeakSet<EventRecord>();
  #finished: Promise<void> | undefined;

  /** @internal */
  constructor(
    stage: Stage,
    readonly seed: number,
  ) {
    super(stage.topology);
    this.#stage = stage;
    this.connections = stage.topology.connections.map(({ from, to }) => `${endpointName(from)} -> ${endpointName(to)}`);
  }

  /** Milliseconds since the test began. */
  get now(): number {
    return this.#stage.now();
  }

  /** The simulated disk, which can be read, written and made to fail. */
  get files(): SimulatedFiles {
    return this.#simulated.files;
  }

  /** Lets time pass, given in milliseconds or as text such as `5s`. */
  /** What the GPIO, I2C and SPI drivers are wired to. */
  get hardware(): SimulatedHardware {
    return this.#simulated.hardware;
  }

  async advance(time: Duration): Promise<void> {
    await this.#stage.run(millisecondsOf(time));
  }

  /** Moves the clock on with nothing running on any node, as a handler that blocks does. */
  stall(time: Duration): void {
    this.#simulated.skip(millisecondsOf(time));
  }

  /** Steps every node's time of day, as NTP or GPS does. Timers and `now` take no notice. */
  setWallClock(to: Date | string): void {
    this.#simulated.setWallClock(to);
  }

  /** Lets time pass until `condition` holds. */
  waitFor(condition: () => boolean, deadline: Deadline = {}): Promise<void> {
    return this.#wait(condition, deadline, () => 'the condition');
  }

  /** The earliest such event that no wait has given yet, which may have come already. `args` are some of its arguments. */
  async waitForEvent(
    name: string,
    { args = {}, ...deadline }: Deadline & { readonly args?: Readonly<Record<string, unknown>> } = {},
  ): Promise<EventRecord> {
    const events = this.eventsOf(name);
    const fits = (event: EventRecord): boolean =>
      !this.#returned.has(event) &&
      Object.entries(args).every(([key, value]) => isDeepStrictEqual(event.args[key], value));
    const seen = (): string =>
      events.length > 0 ? `It came ${events.length} time(s), last as "${events.at(-1)!.text}"` : 'It never came';
    const event = await this.#next(
      events,
      0,
      fits,
      deadline,
      () => `${name} ${Object.keys(args).length > 0 ? show(args) : ''}`.trim() + `. ${seen()}`,
    );
    this.#returned.add(event);
    return event;
  }

  /** The channel's present value if that fits, or else the next that does. `wanted` is a value or a test of one. */
  waitForValue<T = number>(channel: string, wanted: T | ((value: T) => boolean), deadline: Deadline = {}): Promise<T> {
    const values = this.valuesOf(channel) as T[];
    const fits =
      typeof wanted === 'function' ? (wanted as (value: T) => boolean) : (value: T) => isDeepStrictEqual(value, wanted);
    const seen = (): string =>
      values.length > 0 ? `Its latest value is ${show(values.at(-1))}` : 'It has no value yet';
    return this.#next(
      values,
      Math.max(0, values.length - 1),
      fits,
      deadline,
      () => `${channel} to be ${typeof wanted === 'function' ? String(wanted) : show(wanted)}. ${seen()}`,
    );
  }

  /** Gives the command to its instance, on whichever node, and lets time pass until it is answered. */
  async command(
    name: string,
    args: Readonly<Record<string, unknown>> = {},
    deadline: Deadline = {},
  ): Promise<CommandStatus> {
    this.#handle(this.nodeOf('command', name));
    return this.#settle(this.feed.command(name, args), deadline, `the answer to ${name}`);
  }

  /** Records the calls on an output, written `instance.output`, from now on. The list grows as they are made. */
  async watch<A = Record<string, unknown>>(output: string): Promise<Call<A>[]> {
    this.nodeOf('output', output);
    const calls = listFor(this.watched, output) as Call<A>[];
    await this.feed.watch(output);
    return calls;
  }

  /** Changes the conditions that are given, between two nodes. */
  setLink(a: string, b: string, conditions: LinkConditions): void {
    const medium = this.#medium(a, b);
    medium.conditions = { ...medium.conditions, ...linkConditions.parse(conditions) };
  }

  /** Nothing passes between two nodes until `heal`, and neither is told. */
  partition(a: string, b: string): void {
    this.#medium(a, b).partitioned = true;
  }

  /** Ends a partition. */
  heal(a: string, b: string): void {
    this.#medium(a, b).partitioned = false;
  }

  /** Starts nodes that are not running. */
  async start(...nodes: string[]): Promise<void> {
    const handles = nodes.map((name) => {
      if (this.#running.has(name)) throw new Error(`The node ${name} is running already.`);
      const handle = this.#stage.start(this.#plan(name), this.feed);
      this.#running.set(name, handle);
      void handle.stopped.then((outcome) => {
        const wasKilled = this.#running.get(name) !== handle;
        if (!outcome.ok && !wasKilled) this.verdict.addConsequence(`node ${name}: ${outcome.reason}`);
      });
      return handle;
    });
    const started = await this.#settle(
      Promise.all(handles.map((handle) => handle.started)),
      { within: LIFECYCLE_MS },
      'the start',
    );
    if (started.includes(false)) throw this.#failure(`The node ${nodes[started.indexOf(false)]!} did not start`);
  }

  /** Ends a node as a crash would. */
  async kill(node: string): Promise<void> {
    const handle = this.#handle(node);
    this.#running.delete(node);
    await handle.kill();
  }

  /** Kills a node, and starts it again. */
  async restart(node: string): Promise<void> {
    await this.kill(node);
    await this.start(node);
  }

  /** Declares that a fault whose text has this in it must occur. */
  expectFailure(pattern: string | RegExp): void {
    this.verdict.expect(pattern);
  }

  /** Stops every node, and throws for leaked buffers and unexpected faults. In a vitest test it is called for you. */
  finish(): Promise<void> {
    return (this.#finished ??= this.#stop().then(() => this.verdict.pass(` (${this.#origin})`)));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#finished ? Promise.resolve() : this.finish();
  }

  async #stop(): Promise<void> {
    const handles = this.#stage.topology.nodes.flatMap(({ name }) => this.#running.get(name) ?? []);
    await this.#settle(stopInOrder(handles), { within: LIFECYCLE_MS }, 'the stop');
  }

  get #origin(): string {
    return this.#stage.simulated ? `seed ${this.seed}` : 'real time';
  }

  get #simulated(): NonNullable<Stage['simulated']> {
    if (this.#stage.simulated) return this.#stage.simulated;
    throw new Error(
      'Link conditions, partitions, stalls, files and hardware exist only in a simulation, and this test has real: true.',
    );
  }

  #plan(node: string): NodePlan {
    return chooseNode(this.#stage.topology, node, 'node');
  }

  #medium(a: string, b: string): Medium {
    return this.#simulated.network.between(this.#plan(a).name, this.#plan(b).name);
  }

  /** Throws if the node is not running. */
  #handle(node: string): NodeHandle {
    const handle = this.#running.get(this.#plan(node).name);
    if (handle) return handle;
    throw new Error(`The node ${node} is not running.`);
  }

  #failure(message: string): Error {
    return new Error(`${message} (${this.#origin}, at ${Math.round(this.now)} ms).${this.verdict.summary}`);
  }

  async #wait(condition: () => boolean, { within = '30s' }: Deadline, describe: () => string): Promise<void> {
    if (!(await this.#stage.run(millisecondsOf(within), condition)))
      throw this.#failure(`Waited ${millisecondsOf(within)} ms for ${describe()}`);
  }

  async #next<T>(
    history: readonly T[],
    from: number,
    fits: (entry: T) => boolean,
    deadline: Deadline,
    describe: () => string,
  ): Promise<T> {
    const found = (): boolean => {
      for (from = Math.min(from, history.length); from < history.length; from++) if (fits(history[from]!)) return true;
      return false;
    };
    await this.#wait(found, deadline, describe);
    return history[from]!;
  }

  async #settle<T>(work: Promise<T>, deadline: Deadline, what: string): Promise<T> {
    let settled = false;
    const note = (): boolean => (settled = true);
    work.then(note, note);
    await this.#wait(
      () => settled,
      deadline,
      () => what,
    );
    return work;
  }
}
