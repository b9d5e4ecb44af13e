import { RequestError } from '../component/request.js';
import type { CommandStatus } from '../component/standard-ports.js';
import type { Logging } from '../io/index.js';
import type { Instance, NodePlan } from '../topology/model.js';
import { isThenable } from '../types/rules.js';
import { createServices, type Surroundings } from './create-services.js';
import type { Deployment, Outcome } from './deployment.js';
import type { LiveInstance } from './live-instance.js';
import { NodeCommands } from './node-commands.js';
import type { NodeServices, Taps } from './node-services.js';
import type { Observations } from './records.js';
import { Shutdown } from './shutdown.js';
import { describeError } from './stacks.js';
import { forgivingPauses, settlesWithin } from './waiting.js';
import { construct, wire } from './wiring.js';

/** Runs one node's plan through its life: construct, wire, start, stop. */
export class NodeRuntime implements Deployment {
  readonly stopped: Promise<Outcome>;
  readonly logging: Logging;
  readonly #plan: NodePlan;
  readonly #node: NodeServices;
  readonly #commands: NodeCommands;
  /** Those whose `start()` was called and did not throw, with its promise if it gave one. */
  readonly #started = new Map<LiveInstance, PromiseLike<unknown> | undefined>();
  readonly #stopRequested: Promise<void>;
  #endStart!: () => void;
  #requestStop!: () => void;
  #live: ReadonlyMap<string, LiveInstance> | undefined;
  #stopping = false;
  /** The steps of the stop so far. Each waits for the one before. */
  #steps = Promise.resolve();
  #stopMsLeft: number;
  #failure: string | undefined;

  constructor(plan: NodePlan, surroundings: Surroundings) {
    this.#plan = plan;
    this.#stopMsLeft = plan.timeouts.stopMs;
    this.#node = createServices(plan, surroundings);
    this.logging = this.#node.logging;
    this.#node.observers.on('event', ({ severity, name, text, via }) => {
      if (severity === 'FATAL' && via === undefined) this.#fail(`${name}: ${text}`);
    });
    const startEnded = new Promise<void>((resolve) => (this.#endStart = resolve));
    const life = { instances: () => this.#live, startEnded };
    this.#commands = new NodeCommands(plan, this.#node, life, surroundings.argumentsOf);
    this.#node.peers.takeLetter = (letter, carrier) => this.#commands.takeLetter(letter, carrier);
    this.#stopRequested = new Promise((resolve) => (this.#requestStop = resolve));
    this.stopped = this.#stopRequested.then(() => this.#shutDown());
  }

  on<Kind extends keyof Observations>(kind: Kind, listener: (record: Observations[Kind]) => void): () => void {
    const isolated = (record: Observations[Kind]): void => {
      try {
        listener(record);
      } catch (error) {
        // The listener's own error, so it must not abort the handler that logged.
        queueMicrotask(() => {
          throw error;
        });
      }
    };
    this.#node.observers.on(kind, isolated);
    return () => this.#node.observers.off(kind, isolated);
  }

  async start(): Promise<void> {
    if (this.#live || this.#stopping) throw new Error('A deployment can be started only once');
    const live = construct(this.#plan, this.#node, (instance, error) => this.#startFailed(instance, error));
    this.#live = new Map([...live].map(([{ name }, member]) => [name, member]));
    if (this.#failure === undefined) wire(this.#plan, this.#node, live);
    // Waiting for input is no reason for the process to exit, even with no socket or timer open.
    const keepAlive = this.#node.time.after(Infinity, () => undefined);
    void this.stopped.then(() => keepAlive.cancel());

    for (const member of live.values()) {
      const starting = this.#startOne(member);
      if (starting) await Promise.race([starting, this.#stopRequested]);
    }
    this.#endStart();
    if (this.#failure === undefined) return;
    await this.stopped;
    throw new Error(this.#failure);
  }

  #startOne(member: LiveInstance): Promise<void> | undefined {
    if (this.#stopping) return undefined;
    const { instance } = member.shell;
    try {
      const starting = member.start();
      this.#started.set(member, isThenable(starting) ? starting : undefined);
      if (isThenable(starting)) return this.#awaitStart(member, starting);
      member.markRunning();
    } catch (error) {
      this.#startFailed(instance, error);
    }
    return undefined;
  }

  async #awaitStart(member: LiveInstance, starting: PromiseLike<unknown>): Promise<void> {
    const startMs = this.#node.debugging ? Infinity : this.#plan.timeouts.startMs;
    try {
      const running = Promise.resolve(starting).then(() => member.markRunning());
      if (await settlesWithin(Promise.race([running, this.stopped]), startMs, forgivingPauses(this.#node.time))) return;
      if (this.#stopping) return;
      throw new Error(`its start() was still running after ${startMs} ms; see timeouts.startMs`);
    } catch (error) {
      this.#startFailed(member.shell.instance, error);
    }
  }

  #startFailed({ name }: Instance, error: unknown): void {
    const { reporter } = this.#node;
    reporter.withStackOf(error, () => reporter.log.StartFailed({ instance: name, reason: describeError(error) }));
  }

  /** For an error that reached the process. What state it left behind is unknown, so it is fatal. */
  reportUncaught(error: unknown): void {
    const { reporter } = this.#node;
    // A failed request that nobody handled is not fatal, since its cause can lie outside this node.
    if (error instanceof RequestError && error.origin)
      reporter.handlerFailed(error.origin.instance, error.origin.port, error);
    else reporter.withStackOf(error, () => reporter.log.UncaughtError({ reason: describeError(error) }));
  }

  /** For an event loop that was stuck, and runs again. */
  reportStall(ms: number, place: string): void {
    if (this.#live) this.#node.reporter.log.Stalled({ ms: Math.min(ms, 0xffff_ffff), place });
  }

  command(name: string, args: Readonly<Record<string, unknown>> = {}): Promise<CommandStatus> {
    return this.#commands.send(name, args);
  }

  /** For this node's own commands. Throws if the name or the arguments are wrong. Otherwise `answer` is called once. */
  submit(
    name: string,
    args: Readonly<Record<string, unknown>> | undefined,
    answer: (status: CommandStatus) => void,
  ): void {
    this.#commands.submit(name, args, answer);
  }

  /** One of the node's instances. The node must have been started. */
  instance(name: string): LiveInstance {
    return this.#live!.get(name)!;
  }

  /** Gives the node a journal's taps, before it is started. */
  installTaps<T extends Taps>(make: (node: NodeServices) => T): T {
    if (this.#live) throw new Error('A journal must be attached before its node starts');
    const taps = make(this.#node);
    this.#node.taps = taps;
    return taps;
  }

  /** Shows `observer` each call on an output, at one index or with none at all of them. It must not keep the arguments. */
  tap(
    instance: string,
    port: string,
    index: number | undefined,
    observer: (args: unknown, portNum: number) => unknown,
  ): void {
    const tap = (): void => {
      for (const [portNum, outlet] of this.instance(instance).shell.outlets(port).entries())
        if (index === undefined || index === portNum) outlet.tap((args) => observer(args, portNum));
    };
    if (this.#node.beforeWiring) this.#node.beforeWiring.unshift(tap);
    else tap();
  }

  /** Each instance's queue length, the longest that has been, and its drops. */
  loads(): [instance: string, load: { queued: number; peak: number; dropped: number }][] {
    return [...(this.#live ?? [])].map(([name, member]) => {
      const { length, peak } = member.shell.mailbox;
      return [name, { queued: length, peak, dropped: this.dropped(name) }];
    });
  }

  /** How many drops an instance has had, at one port or at all, reported or not. */
  dropped(instance: string, port?: string): number {
    return this.#node.reporter.droppedAt(instance, port);
  }

  stop(): Promise<Outcome> {
    this.#stopping = true;
    this.#requestStop();
    return this.stopped;
  }

  /** A part of stopping, on its own, so that several nodes can take the steps together. */
  stopDownTo(level: number): Promise<void> {
    this.#stopping = true;
    this.#steps = this.#steps.then(() => this.#stopLevels(level));
    return this.#steps;
  }

  async #stopLevels(lowest: number): Promise<void> {
    const began = this.#node.time.now();
    const shutdown = new Shutdown(this.#node, this.#stopMsLeft, this.#started, (reason) => {
      this.#failure ??= reason;
    });
    await shutdown.stop([...(this.#live?.values() ?? [])], lowest);
    this.#stopMsLeft -= this.#node.time.now() - began;
  }

  #fail(reason: string): void {
    this.#failure ??= reason;
    void this.stop();
  }

  async #shutDown(): Promise<Outcome> {
    await this.stopDownTo(-Infinity);
    this.#commands.close();
    this.#node.reporter.close();
    return this.#failure === undefined ? { ok: true } : { ok: false, reason: this.#failure };
  }
}
