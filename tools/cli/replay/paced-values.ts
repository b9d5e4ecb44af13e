import type { TelemetryRecord } from '../../../framework/index.js';
import { TELEMETRY_PERIOD_MS, type LatestValues } from '../output/latest-values.js';

const PERIOD = 1000 * TELEMETRY_PERIOD_MS;

interface Life {
  readonly values: LatestValues;
  dueAt: number;
}

/** Prints each node's latest values once in every second of the recording, as its timer did. Times are microseconds. */
export class PacedValues {
  readonly #lives = new Map<string, Life>();
  #firstDueAt = Infinity;

  /** Prints what was due by then. */
  advanceTo(at: number): void {
    if (at < this.#firstDueAt) return;
    const lives = [...this.#lives.values()];
    for (const life of lives.filter(({ dueAt }) => dueAt <= at).sort((a, b) => a.dueAt - b.dueAt)) {
      life.values.print();
      life.dueAt += PERIOD * (1 + Math.floor((at - life.dueAt) / PERIOD));
    }
    this.#firstDueAt = Math.min(...lives.map(({ dueAt }) => dueAt));
  }

  /** Each life of a node prints its first values, even if the last life ended with the same. */
  begin(node: string, at: number, values: LatestValues): void {
    this.print(node);
    this.#lives.set(node, { values, dueAt: at + PERIOD });
    this.#firstDueAt = Math.min(this.#firstDueAt, at + PERIOD);
  }

  has(node: string): boolean {
    return this.#lives.has(node);
  }

  add(record: TelemetryRecord): void {
    this.#lives.get(record.node)?.values.add(record);
  }

  print(node: string): void {
    this.#lives.get(node)?.values.print();
  }

  printAll(): void {
    for (const { values } of this.#lives.values()) values.print();
  }
}
