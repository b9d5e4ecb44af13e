import type { EventRecord } from '../../framework/index.js';

const FAULTS = /^tprime\.(HandlerFailed|HandlerAbandoned|StopFailed)$|\.(BuffersOutstanding|BadReturn)$/;
const MAX_KEPT = 1000;

/** Collects what went wrong in a test, to be compared at its end with what the test expected. */
export class Verdict {
  readonly #faults = new Set<string>();
  readonly #stacks = new Map<string, string>();
  readonly #expected: (string | RegExp)[] = [];

  note({ name, severity, text, stack }: EventRecord): void {
    if (severity !== 'FATAL' && !FAULTS.test(name)) return;
    const fault = `${name}: ${text}`;
    this.add(fault);
    if (stack !== undefined && this.#faults.has(fault)) this.#stacks.set(fault, stack);
  }

  add(fault: string): void {
    if (this.#faults.size < MAX_KEPT) this.#faults.add(fault);
  }

  /** Adds a fault that follows from another, and so is worth telling only if its cause was not seen. */
  addConsequence(fault: string): void {
    if (this.#faults.size === 0) this.add(fault);
  }

  expect(pattern: string | RegExp): void {
    this.#expected.push(pattern);
  }

  /** The first few faults, to end a message about something else of which they may be the cause. */
  get summary(): string {
    return [...this.#faults]
      .slice(0, 5)
      .map((fault) => `\n  ${this.#withStack(fault)}`)
      .join('');
  }

  /** Throws unless the faults are those expected. */
  pass(suffix = ''): void {
    const matches = (fault: string, pattern: string | RegExp): boolean =>
      typeof pattern === 'string' ? fault.includes(pattern) : fault.search(pattern) >= 0;
    const faults = [...this.#faults];
    const problems = [
      ...faults.filter((fault) => !this.#expected.some((pattern) => matches(fault, pattern))),
      ...this.#expected
        .filter((pattern) => !faults.some((fault) => matches(fault, pattern)))
        .map((pattern) => `expected a failure like ${String(pattern)}, but there was none`),
    ];
    if (problems.length === 0) return;
    const listed = problems.slice(0, 20).map((problem) => `\n  ${this.#withStack(problem)}`);
    throw new Error(
      `The test ended with faults${suffix}:${listed.join('')}\nDeclare those that are intended with expectFailure().`,
    );
  }

  #withStack(fault: string): string {
    const frames = this.#stacks.get(fault)?.split('\n') ?? [];
    return [fault, ...frames].join('\n      ');
  }
}
