import { RUNTIME_INSTANCE } from '../../../framework/component/runtime-component.js';
import type { Outcome, Severity } from '../../../framework/index.js';
import type { TextOutput } from '../../../framework/io/index.js';
import { systemTime } from '../../../framework/runtime/time-source.js';
import type { NodePlan } from '../../../framework/topology/model.js';
import type { Feed } from '../feed.js';
import type { Running } from '../node-handle.js';
import { stopInOrder } from '../stop-in-order.js';
import type { Assignment, Report } from './messages.js';
import { NodeProcess, describeExit, type Exit } from './node-process.js';

const RESTART = { firstMs: 100, longestMs: 2000, steadyAfterMs: 10_000, crashesInARow: 5 };

interface Supervised {
  readonly plan: NodePlan;
  process?: NodeProcess;
  restartTimer?: NodeJS.Timeout;
  /** Since it last ran steadily. */
  restarts: number;
  crashes: number;
}

/** Runs each node in a process of its own, restarts any that ends, and stops them in order. */
export class Supervisor implements Running {
  readonly started: Promise<boolean>;
  readonly stopped: Promise<Outcome>;
  readonly #nodes: Supervised[];
  readonly #assignment: Assignment;
  readonly #output: TextOutput;
  readonly #feed: Feed;
  /** Hears from nodes whose assignment has `reportsFiles`. */
  readonly #onFiles: ((files: readonly string[]) => void) | undefined;
  #resolveStarted!: (started: boolean) => void;
  #requestStop!: () => void;
  #stopping = false;
  #failure: string | undefined;

  constructor(
    plans: readonly NodePlan[],
    feed: Feed,
    assignment: Assignment,
    output: TextOutput,
    onFiles?: (files: readonly string[]) => void,
  ) {
    this.#onFiles = onFiles;
    this.#feed = feed;
    this.#assignment = assignment;
    this.#output = output;
    this.#nodes = plans.map((plan) => ({ plan, restarts: 0, crashes: 0 }));
    this.started = new Promise((resolve) => (this.#resolveStarted = resolve));
    this.stopped = new Promise<void>((resolve) => (this.#requestStop = resolve)).then(() => this.#stopAll());
    for (const node of this.#nodes) this.#launch(node);
  }

  stop(): void {
    this.#stopping = true;
    for (const { restartTimer } of this.#nodes) clearTimeout(restartTimer);
    this.#resolveStarted(false);
    this.#requestStop();
  }

  #launch(node: Supervised): void {
    const began = performance.now();
    const life = new NodeProcess(node.plan, this.#feed, this.#assignment, this.#output, (report) =>
      this.#hear(node, report),
    );
    node.process = life;
    void life.exited.then((exit) => {
      node.process = undefined;
      if (performance.now() - began > RESTART.steadyAfterMs) {
        node.restarts = 0;
        node.crashes = 0;
      }
      if (!this.#stopping) {
        this.#restart(node, exit);
      } else if (exit.signal === 'SIGKILL' && !life.wasKilled) {
        // Its watchdog has done it, since the node was stuck when the signal to stop came.
        this.#reportKill(node, node.plan.timeouts.stopMs, 'Its process was killed before it had stopped');
      }
    });
  }

  #hear(node: Supervised, report: Report): void {
    if (report.kind === 'failed') this.#fail(node, report.reason);
    if (report.kind === 'files') this.#onFiles?.(report.files);
    if (this.#stopping) return;
    if (report.kind === 'started') {
      const pid = node.process?.pid;
      this.#log(node, 'ACTIVITY_LO', 'NodeStarted', { pid }, `Running as process ${String(pid)}`);
      if (this.#nodes.every(({ process }) => process?.isRunning)) this.#resolveStarted(true);
    }
    if (report.kind !== 'signalled') return;
    // If the signal was for the whole deployment, this process has had it too by the next turn.
    setImmediate(() => {
      if (!this.#stopping) void this.#stopNode(node);
    });
  }

  #restart(node: Supervised, { code, signal }: Exit): void {
    const how = describeExit({ code, signal });
    const byOperator = code === 0 || signal === 'SIGKILL' || signal === 'SIGTERM' || signal === 'SIGINT';
    if (!byOperator && ++node.crashes >= RESTART.crashesInARow) {
      const text = `Its process ${how}, and has now crashed ${node.crashes} times in a row`;
      this.#log(node, 'FATAL', 'NodeAbandoned', { code, signal }, text);
      this.#fail(node, text);
      return;
    }
    const delayMs = Math.min(RESTART.firstMs * 2 ** node.restarts++, RESTART.longestMs);
    this.#log(
      node,
      'WARNING_HI',
      'NodeExited',
      { code, signal, delayMs },
      `Its process ${how}; restarting in ${delayMs} ms`,
    );
    node.restartTimer = setTimeout(() => this.#launch(node), delayMs);
  }

  #fail({ plan }: Supervised, reason: string): void {
    this.#failure ??= `node ${plan.name}: ${reason}`;
    this.stop();
  }

  async #stopNode(node: Supervised, level?: number): Promise<void> {
    const { process } = node;
    if (!process || (await (level === undefined ? process.stop() : process.stopDownTo(level)))) return;
    const { limitMs } = process;
    this.#reportKill(node, limitMs, `Its process did not stop within ${limitMs} ms, and was killed`);
  }

  #reportKill(node: Supervised, limitMs: number, text: string): void {
    this.#log(node, 'WARNING_HI', 'NodeKilled', { limitMs }, text);
    if (this.#stopping) this.#fail(node, text);
  }

  async #stopAll(): Promise<Outcome> {
    await stopInOrder(
      this.#nodes.map((node) => ({
        stopDownTo: (level) => this.#stopNode(node, level),
        stop: () => this.#stopNode(node),
      })),
    );
    return this.#failure === undefined ? { ok: true } : { ok: false, reason: this.#failure };
  }

  #log({ plan }: Supervised, severity: Severity, event: string, args: Record<string, unknown>, text: string): void {
    const node = plan.name;
    const name = `${RUNTIME_INSTANCE}.${event}`;
    const record = { kind: 'event', node, time: systemTime.time(), name, severity, args, text } as const;
    this.#feed.publish({ kind: 'supervision', node, event: record });
  }
}
