import { spawnSync } from 'node:child_process';
import { Child } from './children.js';
import { KINDS } from './soak-kinds.js';
import { MESSAGES } from './soak-pairs.js';
import type { Outcome } from './soak-rounds.js';
import { rowPrinter } from './table.js';

/** What the heap may gain in the second half: some for the engine's own records, and this much for each round. */
const ALLOWED_HEAP = { bytes: 400_000, bytesEachRound: 256 };
const ALLOWED_RSS_GROWTH = 0.25;

interface ReopenOptions {
  readonly rounds: number;
  readonly can?: string;
}

const printRow = rowPrinter(16);

function whyNot(name: string, { can }: ReopenOptions): string | undefined {
  const { needs } = KINDS[name]!;
  if (needs === 'can') return can === undefined ? 'it needs --can' : undefined;
  return needs && spawnSync(needs, ['-h']).error ? `${needs} is not installed` : undefined;
}

function judge(name: string, outcome: Outcome, rounds: number): string[] {
  if ('fault' in outcome) return [outcome.fault];
  const { half, end } = outcome;
  const gained = end.heapBytes - half.heapBytes;
  const megabytes = (key: 'heapBytes' | 'rssBytes'): string =>
    [half, end].map((footprint) => (footprint[key] / 1e6).toFixed(1)).join(', ');
  const descriptors = `${half.descriptors}, ${end.descriptors}`;
  printRow(name, megabytes('heapBytes'), Math.round(gained / (rounds / 2)), megabytes('rssBytes'), descriptors);

  const problems: string[] = [];
  const allowedEachRound = ALLOWED_HEAP.bytesEachRound + (KINDS[name]!.keeps ?? 0);
  if (gained > ALLOWED_HEAP.bytes + (allowedEachRound * rounds) / 2) problems.push('its heap grew');
  if (end.rssBytes > (1 + ALLOWED_RSS_GROWTH) * half.rssBytes) problems.push('its resident memory grew');
  if (end.descriptors > half.descriptors) problems.push('its descriptors grew');
  return problems;
}

/** Soaks each kind in a process of its own, and returns what went wrong. */
export async function soakReopens(names: readonly string[], options: ReopenOptions): Promise<string[]> {
  const { rounds, can = '' } = options;
  const problems: string[] = [];
  console.log(`${rounds} rounds of ${MESSAGES} messages each way and a reopen. Pairs are from half way and the end.`);
  printRow('kind', 'heap MB', 'bytes a round', 'RSS MB', 'descriptors');
  for (const name of names) {
    const reason = whyNot(name, options);
    if (reason !== undefined) {
      printRow(name, `  skipped: ${reason}`);
      continue;
    }
    const child = new Child('./soak-rounds.js', [name, rounds, can]);
    const outcome = await child.next<Outcome>().catch(() => ({ fault: 'its process ended' }));
    await child.end();
    problems.push(...judge(name, outcome, rounds).map((problem) => `${name}: ${problem}`));
  }
  return problems;
}
