/** The median of the rounds, and the quartiles around it. */
export interface Figure {
  readonly median: number;
  readonly low: number;
  readonly high: number;
}

export interface Row {
  readonly name: string;
  readonly unit: string;
  readonly measured: Figure;
  readonly baseline?: { readonly name: string; readonly figure: Figure };
  /** On the ratio to the baseline, or with none on the figure itself. */
  readonly target?: { readonly atMost: number } | { readonly atLeast: number };
}

export function percentile(values: ArrayLike<number>, fraction: number): number {
  const sorted = Float64Array.from(values).sort();
  const at = (sorted.length - 1) * fraction;
  const below = sorted[Math.floor(at)] ?? NaN;
  const above = sorted[Math.ceil(at)] ?? NaN;
  return below + (above - below) * (at % 1);
}

export function figureOf(rounds: readonly number[]): Figure {
  return { median: percentile(rounds, 0.5), low: percentile(rounds, 0.25), high: percentile(rounds, 0.75) };
}

/** The row for the rounds of a measure and those of its baseline. */
export function compared(
  name: string,
  unit: string,
  rounds: readonly number[],
  baseline: string,
  baselineRounds: readonly number[],
  target?: Row['target'],
): Row {
  return {
    name,
    unit,
    measured: figureOf(rounds),
    baseline: { name: baseline, figure: figureOf(baselineRounds) },
    target,
  };
}

/** Runs each trial once in each round, so that a change in the machine's speed reaches all alike. Round 0 only warms up. */
export async function interleave<Name extends string, Result>(
  rounds: number,
  trials: Readonly<Record<Name, () => Result | Promise<Result>>>,
): Promise<Record<Name, Result[]>> {
  const names = Object.keys(trials) as Name[];
  const results = Object.fromEntries(names.map((name) => [name, [] as Result[]])) as Record<Name, Result[]>;
  for (let round = 0; round <= rounds; round++) {
    for (const name of round % 2 === 0 ? names : names.toReversed()) {
      const result = await trials[name]();
      if (round > 0) results[name].push(result);
    }
  }
  return results;
}

export async function nanosecondsEach(count: number, work: (count: number) => unknown): Promise<number> {
  const began = performance.now();
  await work(count);
  return ((performance.now() - began) * 1e6) / count;
}

export function requireThat(condition: boolean, problem: string): void {
  if (!condition) throw new Error(`The measurement is void: ${problem}`);
}
