import { program } from 'commander';
import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { optionOf } from '../cli/options.js';
import { millisecondsOf } from '../launch/duration.js';
import { Child, freePorts } from './children.js';
import { percentile } from './measure.js';
import type { Vitals } from './soak-node.js';

const SAMPLE_MS = 1000;
const REPORTS = 10;
/** From the second quarter of the run to the last. The first is left to warming up. */
const ALLOWED_GROWTH = 0.1;

program
  .name('npm run soak --')
  .addOption(optionOf({ flags: '--for <duration>', help: 'how long', parse: millisecondsOf }).default(600_000, '10m'))
  .parse();
const samples = Math.max(4, Math.round(program.opts<{ for: number }>().for / SAMPLE_MS));

const [linkPort] = (await freePorts(1)) as [number];
const carried = new Set<Socket>();
let cuts = 0;
const proxy = createServer({ noDelay: true }, (near) => {
  const far = connect({ port: linkPort, host: '127.0.0.1', noDelay: true });
  for (const [from, to] of [
    [near, far],
    [far, near],
  ] as const)
    from
      .on('error', () => undefined)
      .on('close', () => {
        carried.delete(near);
        to.destroy();
      })
      .pipe(to);
  carried.add(near);
});
await once(proxy.listen(0, '127.0.0.1'), 'listening');

process.env.DEMO_PORT = String(linkPort);
const nodes = ['flight', 'payload'].map((name) => ({
  name,
  child: new Child('./soak-node.js', [name, (proxy.address() as AddressInfo).port]),
  history: [] as Vitals[],
}));
for (const { child } of nodes) await child.next();

const median = (some: readonly Vitals[], key: 'rssMB' | 'heapMB' | 'descriptors'): number =>
  percentile(
    some.map((vitals) => vitals[key]),
    0.5,
  );
const printRow = (...cells: (string | number)[]): void =>
  console.log(cells.map((cell) => String(cell).padStart(12)).join(''));
const every = Math.ceil(samples / REPORTS);

printRow(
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
);
for (let sample = 1; sample <= samples; sample++) {
  await delay(SAMPLE_MS);
  for (const { child, history } of nodes) history.push(await child.ask<Vitals>({}));
  cuts += carried.size;
  for (const socket of carried) socket.resetAndDestroy();
  if (sample % every !== 0 && sample < samples) continue;
  for (const { name, history } of nodes) {
    const recent = history.slice(-every);
    const { buffersOut, buffersPeak, calls } = history.at(-1)!;
    const pauses = recent.flatMap(({ pausesMs }) => pausesMs);
    printRow(
      sample,
      name,
      median(recent, 'rssMB').toFixed(1),
      median(recent, 'heapMB').toFixed(1),
      median(recent, 'descriptors'),
      `${buffersOut} / ${buffersPeak}`,
      percentile(pauses, 0.99).toFixed(1),
      percentile(pauses, 1).toFixed(1),
      calls,
      cuts,
    );
  }
}
await Promise.all(nodes.map(({ child }) => child.end()));
proxy.close();

const problems = nodes.flatMap(({ name, history }) => {
  const quarter = Math.floor(samples / 4);
  const early = history.slice(quarter, 2 * quarter);
  const late = history.slice(-quarter - 1);
  const found = [
    ...history.at(-1)!.faults,
    median(late, 'rssMB') > (1 + ALLOWED_GROWTH) * median(early, 'rssMB') && 'its memory grew',
    median(late, 'descriptors') > median(early, 'descriptors') && 'its descriptors grew',
    name === 'flight' && late.at(-1)!.calls === late[0]!.calls && 'calls stopped arriving',
  ];
  return found.flatMap((problem) => (problem ? [`${name}: ${problem}`] : []));
});
console.log(
  problems.length > 0
    ? problems.join('\n')
    : 'Memory and descriptors stayed flat, and every call arrived once and in order.',
);
process.exitCode = Number(problems.length > 0);
