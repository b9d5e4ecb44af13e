// One node of the soak: the demo, with its link kept full. Its arguments are the node, and the port that it dials.

import { readdirSync } from 'node:fs';
import { PerformanceObserver } from 'node:perf_hooks';
import { createDeployment } from 'tprime';
import { BufferManager } from 'tprime/components';
import { Tally, type Sender } from './protocol.js';
import { BULK_BYTES, sink, source } from './traffic.js';

export interface Vitals {
  readonly rssMB: number;
  readonly heapMB: number;
  readonly descriptors: number;
  /** Of all the node's pools: the buffers that are out now, and the most that have been. */
  readonly buffersOut: number;
  readonly buffersPeak: number;
  /** Since the last time of asking. */
  readonly pausesMs: number[];
  /** Since the start. */
  readonly calls: number;
  readonly faults: readonly string[];
}

const [node, dialled] = process.argv.slice(2) as [string, string];
const tally = new Tally();
let sender: Sender | undefined;
const deployment = await createDeployment(
  {
    name: 'Soak',
    include: ['tprime:demo'],
    instances: {
      source: { type: source((made) => (sender = made)), node: 'payload' },
      pool: { type: BufferManager, node: 'payload', config: { bins: [{ size: BULK_BYTES, count: 2 }] } },
      sink: { type: sink(tally), node: 'flight' },
    },
    connections: [
      ...['sample', 'ping', 'bulk'].map((port) => `source.${port} -> sink.${port}`),
      'sink.pong -> source.pong',
      'source.get -> pool.bufferGetCallee',
    ],
  },
  { node, set: [`payload_to_flight.driver.port=${dialled}`, 'payload_to_flight.driver.retryMaxMs=100'] },
);

const latest = new Map<string, number>();
const faults = new Set<string>();
const pausesMs: number[] = [];
const total = (channel: string): number =>
  [...latest].reduce((sum, [name, value]) => sum + (name.endsWith(channel) ? value : 0), 0);
deployment.on('telemetry', ({ name, value }) => latest.set(name, Number(value)));
deployment.on('event', ({ name, args }) => {
  // Bytes and frames that a cut drops are sent again.
  const isLoss =
    name === 'tprime.Dropped' ? args.unit === 'call' : name.startsWith('tprime.') && name !== 'tprime.EventsThrottled';
  if (isLoss) faults.add(`${name} at ${String(args.instance)}`);
});
new PerformanceObserver((list) => pausesMs.push(...list.getEntries().map(({ duration }) => duration))).observe({
  type: 'gc',
});

process.on('message', () => {
  const { rss, heapUsed } = process.memoryUsage();
  if (tally.outOfOrder > 0) faults.add('calls were lost, repeated or out of order');
  process.send!({
    rssMB: rss / 1e6,
    heapMB: heapUsed / 1e6,
    descriptors: readdirSync('/dev/fd').length,
    buffersOut: total('.CurrBuffs'),
    buffersPeak: total('.HiBuffs'),
    pausesMs: pausesMs.splice(0),
    calls: total('hub.CallsReceived'),
    faults: [...faults],
  } satisfies Vitals);
});
process.on('disconnect', () => process.exit());

await deployment.start();
process.send!('ready');
while (sender) {
  await sender.calls(100_000);
  await sender.bulk(64 * BULK_BYTES);
}
