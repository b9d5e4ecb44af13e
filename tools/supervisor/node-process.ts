import { fork, type ChildProcess } from 'node:child_process';
import type { LineOutput } from '../output/line-output.js';
import type { Assignment, Order, Report } from './messages.js';

const LONGEST_LINE = 4 * 1024 * 1024;
const OUTPUT_AFTER_EXIT_MS = 500;

export interface Exit {
  readonly code: number | null;
  readonly signal: string | null;
}

/** One life of one node's process. */
export class NodeProcess {
  /** Resolves once it has exited and its output has been passed on. */
  readonly exited: Promise<Exit>;
  started = false;
  readonly #child: ChildProcess;
  #assigned = false;
  #onSourcesStopped: (() => void) | undefined;

  constructor(node: string, assignment: Assignment, output: LineOutput, onReport: (report: Report) => void) {
    const child = fork(new URL('node-main.js', import.meta.url), [node], {
      stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
    });
    this.#child = child;
    child.on('message', (report: Report) => {
      if (report.kind === 'listening') this.#order({ kind: 'run', ...assignment });
      if (report.kind === 'started') this.started = true;
      if (report.kind === 'sources-stopped') this.#onSourcesStopped?.();
      onReport(report);
    });

    // Only whole lines are passed on, so that the nodes' output never mixes within one.
    let partial = '';
    child.stdout?.setEncoding('utf8').on('data', (text: string) => {
      const end = partial.length > LONGEST_LINE ? text.length : text.lastIndexOf('\n') + 1;
      if (end > 0) output.write(partial + text.slice(0, end));
      partial = (end > 0 ? '' : partial) + text.slice(end);
    });

    this.exited = new Promise((resolve) => {
      child.on('error', (error) => {
        if (child.pid !== undefined) return;
        onReport({ kind: 'failed', reason: `its process could not be started: ${error.message}` });
        resolve({ code: null, signal: null });
      });
      // A process that the node started may keep the pipe open after the node has gone.
      child.once('exit', () => setTimeout(() => child.stdout?.destroy(), OUTPUT_AFTER_EXIT_MS).unref());
      child.once('close', (code, signal) => {
        if (partial !== '' && !assignment.output.json) output.write(`${partial}\n`);
        resolve({ code, signal });
      });
    });
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  /** Each of these resolves to false if the process did not obey within `limitMs`, and was killed. */
  stopSources(limitMs: number): Promise<boolean> {
    const done = new Promise<void>((resolve) => (this.#onSourcesStopped = resolve));
    return this.#enforce('stop-sources', Promise.race([done, this.exited]), limitMs);
  }

  stop(limitMs: number): Promise<boolean> {
    return this.#enforce('stop', this.exited, limitMs);
  }

  async #enforce(kind: 'stop-sources' | 'stop', done: Promise<unknown>, limitMs: number): Promise<boolean> {
    let obeyed = true;
    const timer = setTimeout(() => {
      obeyed = false;
      this.#child.kill('SIGKILL');
    }, limitMs);
    // Before it has its assignment, it has nothing to stop.
    if (this.#assigned) this.#order({ kind });
    else this.#child.kill('SIGKILL');
    await done;
    clearTimeout(timer);
    return obeyed;
  }

  #order(order: Order): void {
    this.#assigned = true;
    // It fails only if the process has gone, which `exited` tells.
    this.#child.send(order, () => undefined);
  }
}
