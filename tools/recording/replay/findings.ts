import type { Observations } from '../../../framework/runtime/records.js';
import type { InstanceTotals, ReplayDifference, ReplayGap, ReplayReport } from './report.js';

/** A report has at most so many gaps, and as many failures and notes. */
const MAX_KEPT = 100;

/** Is shown what today's code does. */
export interface ReplayObserver {
  event(record: Observations['event']): void;
  telemetry(record: Observations['telemetry']): void;
  /** It must not keep the arguments. */
  call(output: string, args: unknown, portNum: number): void;
}

/** Gathers a report while a replay runs. */
export class Findings {
  wasSimulated = false;
  readonly #totals: ReadonlyMap<string, InstanceTotals>;
  readonly #differences = new Map<string, ReplayDifference>();
  readonly #gaps: ReplayGap[] = [];
  readonly #failures = new Set<string>();
  readonly #notes = new Set<string>();

  /** `hide` stars out today's secrets, since a report ends up in build logs. */
  constructor(
    instances: readonly string[],
    private readonly hide: (text: string) => string,
  ) {
    this.#totals = new Map(instances.map((name) => [name, { lives: 0, inputs: 0, compared: 0 }]));
  }

  get isSettled(): boolean {
    return this.#differences.size === this.#totals.size;
  }

  get report(): ReplayReport {
    return {
      differences: [...this.#differences.values()].sort((a, b) => a.timeMs - b.timeMs),
      gaps: this.#gaps,
      failures: [...this.#failures],
      notes: [...this.#notes],
      instances: Object.fromEntries(this.#totals),
      wasSimulated: this.wasSimulated,
    };
  }

  totalsOf(instance: string): InstanceTotals {
    return this.#totals.get(instance)!;
  }

  differs(instance: string): boolean {
    return this.#differences.has(instance);
  }

  addDifference(difference: ReplayDifference): void {
    this.#differences.set(difference.instance, { ...difference, today: this.hide(difference.today) });
  }

  addGap(gap: ReplayGap): void {
    if (this.#gaps.length < MAX_KEPT) this.#gaps.push(gap);
    else this.addNote(`Only the first ${MAX_KEPT} gaps are listed.`);
  }

  addFailure(failure: string): void {
    if (this.#failures.size < MAX_KEPT) this.#failures.add(this.hide(failure));
  }

  addNote(note: string): void {
    if (this.#notes.size < MAX_KEPT) this.#notes.add(note);
  }
}
