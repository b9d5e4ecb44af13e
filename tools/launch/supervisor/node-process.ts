import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import type { CommandStatus, Outcome } from '../../../framework/index.js';
import { TaggedOutput, type TextOutput } from '../../../framework/io/index.js';
import { systemTime } from '../../../framework/runtime/time-source.js';
import { forgivingPauses } from '../../../framework/runtime/waiting.js';
import type { NodePlan } from '../../../framework/topology/model.js';
import type { Feed } from '../feed.js';
import { packageFolder } from '../loader/package-folder.js';
import type { NodeHandle } from '../node-handle.js';
import { errorOutput, nodeTag } from '../process/line-output.js';
import type { Assignment, Order, Report, Request } from './messages.js';

const LONGEST_LINE = 4 * 1024 * 1024;
const OUTPUT_AFTER_EXIT_MS = 500;
/** On top of a node's own time to stop, for its process to exit. */
const EXIT_ALLOWANCE_MS = 1500;

export interface Exit {
  readonly code: number | null;
  readonly signal: string | null;
}

export const describeExit = ({ code, signal }: Exit): string =>
  signal === null ? `exited with status ${String(code)}` : `was ended by ${signal}`;

/** One life of one node's process. */
export class NodeProcess implements NodeHandle {
  /** Resolves once it has exited and its output has been passed on. */
  readonly exited: Promise<Exit>;
  readonly started: Promise<boolean>;
  readonly stopped: Promise<Outcome>;
  readonly limitMs: number;
  isRunning = false;
  /** By this process. */
  wasKilled = false;
  readonly #child: ChildProcess;
  readonly #unanswered = new Map<number, (answer: { result?: unknown; error?: string }) => void>();
  #requests = 0;
  #assigned = false;
  readonly #name: string;

  constructor(
    plan: NodePlan,
    feed: Feed,
    assignment: Assignment,
    output: TextOutput,
    onReport?: (report: Report) => void,
  ) {
    const child = fork(join(packageFolder(), 'dist/tools/launch/supervisor/node-entry.js'), [plan.name], {
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
      serialization: 'advanced',
      execArgv: assignment.inheritsFlags ? process.execArgv : [],
    });
    let onStarted!: (started: boolean) => void;
    let failure: string | undefined;
    this.#child = child;
    this.#name = plan.name;
    this.limitMs = plan.timeouts.stopMs + EXIT_ALLOWANCE_MS;
    child.on('message', (report: Report) => {
      switch (report.kind) {
        case 'listening':
          this.#order({
            kind: 'run',
            assignment,
            supervisor: process.pid,
            interest: { kinds: feed.wanted, outputs: feed.watchedOn(plan.name) },
          });
          break;
        case 'started':
          this.isRunning = true;
          onStarted(true);
          break;
        case 'records':
          for (const record of report.records) feed.publish(record);
          break;
        case 'failed':
          failure ??= report.reason;
          break;
        case 'answer':
          this.#unanswered.get(report.id)?.(report);
          break;
      }
      onReport?.(report);
    });
    feed.attach(plan.name, {
      command: (name, args) => this.#request({ kind: 'command', name, args }) as Promise<CommandStatus>,
      // One that is not listening learns of it with its next assignment.
      watch: async (watched) => this.#isListening && this.#request({ kind: 'watch', output: watched }),
    });

    // On standard output the node has put its own tag, on those lines that need one.
    const lines = new TaggedOutput(output, '', LONGEST_LINE);
    const errors = new TaggedOutput(errorOutput, nodeTag(plan.name));
    child.stdout?.setEncoding('utf8').on('data', (text: string) => lines.write(text));
    child.stderr?.setEncoding('utf8').on('data', (text: string) => errors.write(text));

    this.exited = new Promise((resolve) => {
      child.on('error', (error) => {
        if (child.pid !== undefined) return;
        onReport?.({ kind: 'failed', reason: `its process could not be started: ${error.message}` });
        resolve({ code: null, signal: null });
      });
      // A process that the node started may keep the pipe open after the node has gone.
      const closePipes = (): void => {
        child.stdout?.destroy();
        child.stderr?.destroy();
      };
      child.once('exit', () => setTimeout(closePipes, OUTPUT_AFTER_EXIT_MS).unref());
      child.once('close', (code, signal) => {
        if (!assignment.exclusiveOutput) lines.flush();
        errors.flush();
        resolve({ code, signal });
      });
    });
    this.started = new Promise((resolve) => (onStarted = resolve));
    this.stopped = this.exited.then((exit): Outcome => {
      this.isRunning = false;
      onStarted(false);
      for (const answer of this.#unanswered.values())
        answer({ error: `The node ${plan.name} has ended, and may or may not have done it first` });
      return exit.code === 0 ? { ok: true } : { ok: false, reason: failure ?? `its process ${describeExit(exit)}` };
    });
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  /** This and `stop` resolve to false if the process did not obey within `limitMs`, and was killed. */
  stopDownTo(level: number): Promise<boolean> {
    return this.#enforce(() => this.#request({ kind: 'stop-down-to', level }).catch(() => undefined));
  }

  stop(): Promise<boolean> {
    return this.#enforce(() => {
      this.#order({ kind: 'stop' });
      return this.exited;
    });
  }

  kill(): Promise<unknown> {
    this.wasKilled = true;
    this.#child.kill('SIGKILL');
    return this.exited;
  }

  get #isListening(): boolean {
    return this.#assigned && this.#child.connected;
  }

  #request(request: Request): Promise<unknown> {
    if (!this.#isListening) return Promise.reject(new Error(`The node ${this.#name} is not running`));
    const id = this.#requests++;
    return new Promise((resolve, reject) => {
      this.#order({ ...request, id });
      this.#unanswered.set(id, ({ result, error }) => {
        this.#unanswered.delete(id);
        if (error === undefined) resolve(result);
        else reject(new Error(error));
      });
    });
  }

  async #enforce(order: () => Promise<unknown>): Promise<boolean> {
    let obeyed = true;
    const timer = forgivingPauses(systemTime).after(this.limitMs, () => {
      obeyed = false;
      void this.kill();
    });
    // Before it has its assignment, it has nothing to stop.
    await (this.#assigned ? order() : this.kill());
    timer.cancel();
    return obeyed;
  }

  #order(order: Order): void {
    this.#assigned = true;
    // It fails only if the process has gone, which `exited` tells.
    this.#child.send(order, () => undefined);
  }
}
