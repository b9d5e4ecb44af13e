import type { Cancellable, Outcome } from '../../../framework/index.js';
import { attachJournal, type Journal } from '../../../framework/runtime/journal/journal.js';
import type { NodeRuntime } from '../../../framework/runtime/node-runtime.js';
import type { TimeSource } from '../../../framework/runtime/time-source.js';
import type { NodePlan } from '../../../framework/topology/model.js';
import type { Load, Sample } from '../../launch/sample.js';
import { countCalls } from '../../launch/sampler.js';
import type { LinkRecord } from '../records.js';
import type { Encoder } from './encoder.js';

const LOADS_MS = 1000;

interface CaptureOptions {
  /** They choose what the journal holds. */
  readonly patterns: readonly string[];
  readonly time: TimeSource;
  /** How often the journal hands on what it has. */
  readonly flushMs: number;
  /** Called after each time that it has. */
  readonly onFlushed?: () => void;
}

const isSameLoad = (a: Load, b: Load = { queued: 0, peak: 0, dropped: 0 }): boolean =>
  a.queued === b.queued && a.peak === b.peak && a.dropped === b.dropped;

/** Records one life of a node, from inside its process. Make it before the node starts. */
export class NodeCapture {
  readonly #runtime: NodeRuntime;
  readonly #node: string;
  readonly #encoder: Encoder;
  readonly #options: CaptureOptions;
  readonly #journal: Journal;
  readonly #takeCalls: () => Sample['calls'];
  readonly #peers = new Map<string, LinkRecord['state']>();
  #loads = new Map<string, Load>();
  #loadsAt: number;
  #timer: Cancellable | undefined;

  constructor(runtime: NodeRuntime, plan: NodePlan, encoder: Encoder, options: CaptureOptions) {
    const node = plan.name;
    this.#runtime = runtime;
    this.#node = node;
    this.#encoder = encoder;
    this.#options = options;
    this.#loadsAt = options.time.now();

    encoder.life(node, 'started');
    runtime.on('event', (record) => encoder.event(record));
    runtime.on('telemetry', (record) => encoder.telemetry(record));
    runtime.on('log', (record) => encoder.log(record));
    this.#takeCalls = countCalls(runtime, plan);
    this.#journal = attachJournal(runtime, plan, options.patterns, {
      batch: (bytes, count) => encoder.journal(node, bytes, count),
      command: (name, args, id) => encoder.command(node, name, id, args),
      response: (name, id, status) => encoder.response(node, name, id, status),
      parameter: (name, value) => encoder.parameter(node, name, value),
      peer: (peer, state) => {
        this.#peers.set(peer, state === 'down' ? 'down' : 'up');
        encoder.link(node, peer, state);
      },
    });
    this.#schedule();
    void runtime.stopped.then((outcome) => this.#end(outcome));
  }

  flush(): void {
    this.#journal.flush();
    this.#options.onFlushed?.();
  }

  /** For a node that will never say that it has stopped. */
  abandon(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
    this.flush();
  }

  #schedule(): void {
    const { time, flushMs } = this.#options;
    this.#timer = time.after(flushMs, () => {
      this.#schedule();
      if (time.now() - this.#loadsAt >= LOADS_MS) this.#recordLoads();
      this.flush();
    });
  }

  #recordLoads(): void {
    const now = this.#options.time.now();
    const all = this.#runtime.loads();
    const calls = this.#takeCalls();
    const hasChanged = all.some(([instance, load]) => !isSameLoad(load, this.#loads.get(instance)));
    if (hasChanged || calls.length > 0) {
      const loads = all.filter(([, load]) => !isSameLoad(load));
      this.#encoder.loads(this.#node, { elapsedMs: now - this.#loadsAt, loads, calls, peers: [...this.#peers] });
    }
    this.#loads = new Map(all);
    this.#loadsAt = now;
  }

  #end(outcome: Outcome): void {
    if (!this.#timer) return;
    this.#journal.close();
    this.#recordLoads();
    this.#encoder.life(this.#node, 'stopped', outcome.ok ? undefined : outcome.reason);
    this.abandon();
  }
}
