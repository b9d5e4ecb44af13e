import { Child, freePorts } from './children.js';
import { figureOf, interleave, type Row } from './measure.js';
import type { Order, Path } from './peer.js';

const MiB = 2 ** 20;

/** Calls between two processes, over TCP on loopback. */
export async function measureHubs(): Promise<Row[]> {
  const ports = await freePorts(3);
  const receiver = new Child('./peer.js', ['receiver', ...ports]);
  await receiver.next();
  const sender = new Child('./peer.js', ['sender', ...ports]);
  await sender.next();

  /** In millions a second, from the first send to the last arrival. */
  const rate = (kind: 'calls' | 'bulk', path: Path, amount: number) => async (): Promise<number> => {
    await receiver.ask({ kind: 'expect', amount } satisfies Order);
    const began = await sender.ask<number>({ kind, path, amount } satisfies Order);
    return amount / ((await receiver.next<number>()) - began);
  };
  const trips = (path: Path) => (): Promise<[p50: number, p99: number]> =>
    sender.ask({ kind: 'trips', path, amount: 5000 } satisfies Order);

  try {
    const rates = await interleave(7, {
      raw: rate('calls', 'raw', 40_000),
      hub: rate('calls', 'hub', 700_000),
      link: rate('calls', 'link', 700_000),
      rawBulk: rate('bulk', 'raw', 256 * MiB),
      hubBulk: rate('bulk', 'hub', 128 * MiB),
    });
    const times = await interleave(9, { raw: trips('raw'), hub: trips('hub') });
    const row = (
      name: string,
      unit: string,
      own: number[],
      baseline: string,
      other: number[],
      target: Row['target'],
    ): Row => ({
      ...{ name, unit, measured: figureOf(own), target },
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
      trip('Round trip through hubs, p50', 0, 1.25),
      trip('Round trip through hubs, p99', 1, 1.5),
    ];
  } finally {
    await Promise.all([sender.end(), receiver.end()]);
  }
}
