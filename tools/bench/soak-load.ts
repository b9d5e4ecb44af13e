// The demo's link, kept full and cut every second.

import { setTimeout as delay } from 'node:timers/promises';
import { LOOPBACK } from '../../components/os/ip/address.js';
import { Child } from './children.js';
import { percentile } from './measure.js';
import { freePort, proxyTo } from './soak-media.js';
import type { Vitals } from './soak-node.js';
import { rowPrinter } from './table.js';

const SAMPLE_MS = 1000;
const REPORTS = 10;
/** From the second quarter of the run to the last. The first is left to warming up. */
const ALLOWED_GROWTH = 0.1;
const HEADINGS = [
  'seconds',
  'node',
  'RSS MB',
  'heap MB',
  'descriptors',
  'pool / peak',
  'GC p99 ms',
  'GC max ms',
  'calls in',
  'cuts',
];

function median(some: readonly Vitals[], key: 'rssMB' | 'heapMB' | 'descriptors'): number {
  const values = some.map((vitals) => vitals[key]);
  return percentile(values, 0.5);
}

const printRow = rowPrinter(12);

function summaryOf(recent: readonly Vitals[]): (string | number)[] {
  const { buffersOut, buffersPeak, calls } = recent.at(-1)!;
  const pauses = recent.flatMap(({ pausesMs }) => pausesMs);
  return [
    median(recent, 'rssMB').toFixed(1),
    median(recent, 'heapMB').toFixed(1),
    median(recent, 'descriptors'),
    `${buffersOut} / ${buffersPeak}`,
    percentile(pauses, 0.99).toFixed(1),
    percentile(pauses, 1).toFixed(1),
    calls,
  ];
}

function problemsOf(name: string, history: readonly Vitals[]): string[] {
  const quarter = Math.floor(history.length / 4);
  const early = history.slice(quarter, 2 * quarter);
  const late = history.slice(-quarter - 1);
  const found = [
    ...history.at(-1)!.faults,
    median(late, 'rssMB') > (1 + ALLOWED_GROWTH) * median(early, 'rssMB') && 'its memory grew',
    median(late, 'descriptors') > median(early, 'descriptors') && 'its descriptors grew',
    name === 'flight' && late.at(-1)!.calls === late[0]!.calls && 'calls stopped arriving',
  ];
  return found.flatMap((problem) => (problem ? [`${name}: ${problem}`] : []));
}

/** Returns what went wrong. */
export async function soakUnderLoad(ms: number): Promise<string[]> {
  const samples = Math.max(4, Math.round(ms / SAMPLE_MS));
  const every = Math.ceil(samples / REPORTS);
  const port = await freePort();
  const proxy = await proxyTo({ host: LOOPBACK, port });
  let cuts = 0;

  process.env.DEMO_PORT = String(port);
  const nodes = ['flight', 'payload'].map((name) => ({
    name,
    child: new Child('./soak-node.js', [name, proxy.port]),
    history: [] as Vitals[],
  }));
  for (const { child } of nodes) await child.next();

  printRow(...HEADINGS);
  for (let sample = 1; sample <= samples; sample++) {
    await delay(SAMPLE_MS);
    for (const { child, history } of nodes) history.push(await child.ask<Vitals>({}));
    cuts += proxy.cut();
    if (sample % every !== 0 && sample < samples) continue;
    for (const { name, history } of nodes) printRow(sample, name, ...summaryOf(history.slice(-every)), cuts);
  }
  await Promise.all(nodes.map(({ child }) => child.end()));
  return nodes.flatMap(({ name, history }) => problemsOf(name, history));
}
