import { CAN_PLACE } from './cores.js';
import { compared, interleave, type Row } from './measure.js';
import { withPairs, type Pair } from './pair.js';

const MiB = 2 ** 20;
/** Many short rounds, since the machine's speed changes within seconds. */
const ROUNDS = 15;

type Pairs = Readonly<Record<'net' | 'hub' | 'tcp', Pair>>;

async function ratesOnTwoCores({ net, hub, tcp }: Pairs): Promise<Row[]> {
  const rates = await interleave(ROUNDS, {
    netTurns: () => net.rate('turns', 10_000),
    hubTurns: () => hub.rate('turns', 40_000),
    linkTurns: () => tcp.rate('turns', 40_000),
    netLoop: () => net.rate('calls', 20_000),
    hubLoop: () => hub.rate('calls', 300_000),
    linkLoop: () => tcp.rate('calls', 300_000),
    netBulk: () => net.rate('bulk', 96 * MiB),
    hubBulk: () => hub.rate('bulk', 64 * MiB),
    linkBulk: () => tcp.rate('bulk', 64 * MiB),
  });
  return [
    compared('One call a turn, over a link', 'M/s', rates.linkTurns, 'net', rates.netTurns, { atLeast: 3 }),
    compared('One call a turn, through a hub', 'M/s', rates.hubTurns, 'net', rates.netTurns, { atLeast: 3 }),
    compared('Calls in a tight loop, over a link', 'M/s', rates.linkLoop, 'the hub', rates.hubLoop, { atLeast: 0.7 }),
    compared('Calls in a tight loop, through a hub', 'M/s', rates.hubLoop, 'net', rates.netLoop),
    compared('32 KiB buffers over a link', 'MB/s', rates.linkBulk, 'the hub', rates.hubBulk, { atLeast: 0.8 }),
    compared('32 KiB buffers through a hub', 'MB/s', rates.hubBulk, 'net', rates.netBulk, { atLeast: 0.35 }),
  ];
}

async function rateOnOneCore({ net, tcp }: Pairs): Promise<Row> {
  for (const pair of [net, tcp]) pair.place('one core');
  const rates = await interleave(ROUNDS, {
    net: () => net.rate('turns', 10_000),
    link: () => tcp.rate('turns', 40_000),
  });
  return compared('One call a turn, over a link on one core', 'M/s', rates.link, 'net', rates.net);
}

/** How much passes between two processes, over TCP on loopback. */
export function measureRates(): Promise<Row[]> {
  return withPairs(['net', 'hub', 'tcp'], async (pairs) => {
    const rows = await ratesOnTwoCores(pairs);
    return CAN_PLACE ? [...rows, await rateOnOneCore(pairs)] : rows;
  });
}
