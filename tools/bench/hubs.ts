import { Child, freePorts } from './children.js';
import { figureOf, interleave, type Row } from './measure.js';
import type { Order } from './protocol.js';

type Path = 'raw' | 'hub' | 'link';

const MiB = 2 ** 20;

async function startPair(script: string, ports: number): Promise<{ sender: Child; receiver: Child }> {
  const free = await freePorts(ports);
  const receiver = new Child(script, ['receiver', ...free]);
  await receiver.next();
  const sender = new Child(script, ['sender', ...free]);
  await sender.next();
  return { sender, receiver };
}

/** Calls between two processes, over TCP on loopback. */
export async function measureHubs(): Promise<Row[]> {
  const raw = await startPair('./raw-peer.js', 1);
  const own = await startPair('./hub-peer.js', 2);
  const pairs = { raw, hub: own, link: own };

  /** In millions a second, from the first send to the last arrival. */
  const rate = (kind: 'calls' | 'bulk', path: Path, amount: number) => async (): Promise<number> => {
    const { sender, receiver } = pairs[path];
    await receiver.ask({ kind: 'expect', amount } satisfies Order);
    const began = await sender.ask<number>({ kind, path, amount } satisfies Order);
    return amount / ((await receiver.next<number>()) - began);
  };
  const trips = (path: Path) => (): Promise<[p50: number, p99: number]> =>
    pairs[path].sender.ask({ kind: 'trips', path, amount: 2000 } satisfies Order);

  try {
    // Many short rounds, since the machine's speed changes within seconds.
    const rates = await interleave(11, {
      raw: rate('calls', 'raw', 20_000),
      hub: rate('calls', 'hub', 300_000),
      link: rate('calls', 'link', 300_000),
      rawBulk: rate('bulk', 'raw', 96 * MiB),
      hubBulk: rate('bulk', 'hub', 64 * MiB),
      linkBulk: rate('bulk', 'link', 16 * MiB),
    });
    const times = await interleave(31, { raw: trips('raw'), hub: trips('hub') });
    const row = (
      name: string,
      unit: string,
      own: number[],
      baseline: string,
      other: number[],
      target: Row['target'],
    ): Row => ({
      name,
      unit,
      measured: figureOf(own),
      target,
      baseline: { name: baseline, figure: figureOf(other) },
    });
    const trip = (name: string, at: 0 | 1, atMost: number): Row =>
      row(
        name,
        'µs',
        times.hub.map((round) => round[at]),
        'net',
        times.raw.map((round) => round[at]),
        { atMost },
      );
    return [
      row('16-byte calls through a hub', 'M/s', rates.hub, 'net', rates.raw, { atLeast: 12 }),
      row('16-byte calls over a reliable link', 'M/s', rates.link, 'the hub', rates.hub, { atLeast: 0.7 }),
      row('32 KiB buffers through a hub', 'MB/s', rates.hubBulk, 'net', rates.rawBulk, { atLeast: 0.35 }),
      row('32 KiB buffers over a reliable link', 'MB/s', rates.linkBulk, 'net', rates.rawBulk, undefined),
      trip('Round trip through hubs, p50', 0, 1.25),
      trip('Round trip through hubs, p99', 1, 1.5),
    ];
  } finally {
    await Promise.all([raw, own].flatMap(({ sender, receiver }) => [sender.end(), receiver.end()]));
  }
}
