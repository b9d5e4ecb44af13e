import type { SimulatedHardware } from '../../../components/os/simulated-hardware.js';
import { linkConditions, type LinkConditions } from '../../../components/os/simulated-network/conditions.js';
import type { Medium } from '../../../components/os/simulated-network/medium.js';
import type { CommandStatus } from '../../../framework/index.js';
import { endpointName, type NodePlan } from '../../../framework/topology/model.js';
import { millisecondsOf, type Duration } from '../../launch/duration.js';
import { chooseNode } from '../../launch/loader/choose-node.js';
import type { NodeHandle } from '../../launch/node-handle.js';
import { stopInOrder } from '../../launch/stop-in-order.js';
import { listFor, type Call } from '../history.js';
import type { SimulatedFiles } from '../simulated-files.js';
import { Recorder } from './recorder.js';
import type { Stage } from './stage.js';
import type { Deadline } from './watcher.js';

const LIFECYCLE_MS = 600_000;

/** A whole topology under test. In a simulation, time passes only while one of its methods is awaited. */
export class TopologyTest extends Recorder implements AsyncDisposable {
  /** Every connection, from sender to receiver, as `instance.output -> instance.input`. */
  readonly connections: readonly string[];
  readonly #stage: Stage;
  readonly #running = new Map<string, NodeHandle>();

  /** @internal */
  constructor(
    stage: Stage,
    readonly seed: number,
  ) {
    super(stage, stage.simulated ? `seed ${seed}` : 'real time');
    this.#stage = stage;
    this.connections = stage.topology.connections.map(({ from, to }) => `${endpointName(from)} -> ${endpointName(to)}`);
  }

  /** The simulated disk, which can be read, written and made to fail. */
  get files(): SimulatedFiles {
    return this.#simulated.files;
  }

  /** What the GPIO, I2C and SPI drivers are wired to. */
  get hardware(): SimulatedHardware {
    return this.#simulated.hardware;
  }

  /** Moves the clock on with nothing running on any node, as a handler that blocks does. */
  stall(time: Duration): void {
    this.#simulated.skip(millisecondsOf(time));
  }

  /** Steps every node's time of day, as NTP or GPS does. Timers and `now` take no notice. */
  setWallClock(to: Date | string): void {
    this.#simulated.setWallClock(to);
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
    if (started.includes(false)) throw this.failure(`The node ${nodes[started.indexOf(false)]!} did not start`);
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

  protected async stopAll(): Promise<void> {
    const handles = this.#stage.topology.nodes.flatMap(({ name }) => this.#running.get(name) ?? []);
    await this.#settle(stopInOrder(handles), { within: LIFECYCLE_MS }, 'the stop');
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

  async #settle<T>(work: Promise<T>, deadline: Deadline, what: string): Promise<T> {
    let settled = false;
    const note = (): boolean => (settled = true);
    work.then(note, note);
    await this.wait(
      () => settled,
      deadline,
      () => what,
    );
    return work;
  }
}
